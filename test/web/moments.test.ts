import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { keepScreenshot, lacksBrowser, MARKUP, pageOpener } from "../support/browser.js";
import { unsmear } from "../support/cli.js";
import { scratchFolders } from "../support/scratch.js";
import { makeClip } from "../support/video/clips.js";
import { film } from "../support/video/footage.js";
import { y4mOf } from "../support/video/shaky-clip.js";

const newFolder = scratchFolders();
const openPage = pageOpener();

/** Twelve seconds, blurred from 1 to 2, from 5 to 6 and from 9 to 10. */
function joltedClip(folder, name) {
  const path = (t) => [40 * Math.sin(0.35 * t), 40 * Math.cos(0.35 * t)];
  const { format, frames, truth } = film({ width: 192, height: 144, frames: 18, path });
  const shown = Array.from({ length: 120 }, (_, i) => (Math.floor(i / 10) % 4 === 1 ? frames : truth)[i % 18]);
  const raw = join(newFolder(), "jolted.y4m");
  writeFileSync(raw, y4mOf({ format, frames: shown }, 10));
  return makeClip(folder, name, ["-i", raw], "-crf 12 -bf 0");
}

test.skipIf(lacksBrowser)("preview finds the jolts, and its page shows them restored (needs Chromium)", async () => {
  const cwd = newFolder();
  joltedClip(cwd, `${MARKUP}.mp4`);
  const { status, stdout } = await unsmear(["preview", `${MARKUP}.mp4`, "--preset", "fast", "--json"], { cwd });
  expect(status).toBe(0);
  const { moments, blurredShare, estimatedSeconds, output } = JSON.parse(stdout);
  expect(moments.map(({ from }) => Math.round(from))).toEqual([1, 5, 9]);
  expect(blurredShare).toBeCloseTo(0.25, 1);
  expect(estimatedSeconds).toBeGreaterThan(0);
  expect(readdirSync(cwd).sort()).toEqual([`${MARKUP}-preview.html`, `${MARKUP}.mp4`]);

  const page = await openPage(pathToFileURL(join(cwd, output)).href);
  expect(await page.textContent("header")).toContain(MARKUP);
  expect(await page.textContent("#note")).toMatch(/About \d\d% of the video is blurred\. .* would take about \d+:\d\d/);
  await page.fill("#frame", "15");
  const [, time, before, after] = /^15 of 30 · at (.*) s · sharpness (.*) → (.*)$/.exec(
    await page.textContent("#scores"),
  );
  expect(Math.floor(time)).toBe(5);
  expect(after / before).toBeGreaterThan(1.2);
  await keepScreenshot(page, "moments");
});

test("preview refuses an output that is no page, and a file that is no video", async () => {
  const cwd = newFolder();
  writeFileSync(join(cwd, "notes.mp4"), "not a video");
  const refusals = await Promise.all(
    [["-o", "a.mp4"], []].map((flags) => unsmear(["preview", "notes.mp4", ...flags], { cwd })),
  );
  expect(refusals).toMatchObject([
    { status: 2, stderr: expect.stringContaining("ends in .html") },
    { status: 1, stderr: expect.stringContaining("notes.mp4") },
  ]);
  expect(existsSync(join(cwd, "notes-preview.html"))).toBe(false);
});
