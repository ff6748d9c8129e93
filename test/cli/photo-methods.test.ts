import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import sharp from "sharp";
import { beforeAll, beforeEach, describe, expect, test } from "vitest";
import { bicubic } from "../../bench/photo/degradations.js";
import { kernelShape } from "../../src/deconvolution/kernel-shapes.js";
import { gaussian } from "../../src/imaging/operators/filters.js";
import { halve } from "../../src/imaging/operators/resample.js";
import { deblurPhoto, OptionError } from "../../src/index.js";
import { readGuide } from "../../src/media/stills/examples.js";
import { openImage } from "../../src/media/stills/image.js";
import { takesKernel } from "../../src/photo/methods/method.js";
import { photoMethods } from "../../src/photo/methods/registry.js";
import { keepScreenshot, lacksBrowser, MARKUP, pageOpener } from "../support/browser.js";
import { unsmear } from "../support/cli.js";
import { largestGap, noisePlane, planeOf } from "../support/planes.js";
import { discs } from "../support/photo/scenes.js";
import { scratchFolders } from "../support/scratch.js";
import { blurred, decibels, hook, loadChannel, mapped, noisy, pictureOf, saveGrey } from "../support/photo/stills.js";

const newFolder = scratchFolders();
const openPage = pageOpener();
const scene = gaussian(discs(128), 0.5);
let cwd;
const at = (name) => join(cwd, name);
beforeEach(() => void (cwd = newFolder()));

test("best restores a shaken photo, names the search that won, and leaves a sharp one alone", async () => {
  const shaken = noisy(blurred(scene, hook(11)), 0.004);
  const result = await deblurPhoto(await saveGrey(shaken, at("in.png")), at("out.png"), { preset: "best" });
  expect(result).toMatchObject({
    verdict: "blurred",
    method: expect.toSatisfy((id) => photoMethods[id].kind === "blind"),
  });
  expect(decibels(await loadChannel(at("out.png")), scene)).toBeGreaterThan(decibels(shaken, scene) + 2);
  const fine = await saveGrey(noisy(discs(128), 0.004), at("fine.png"));
  expect((await deblurPhoto(fine, at("same.png"), { preset: "best" })).changed).toBe(false);
});

describe("all", () => {
  const call = ["photo", `${MARKUP}.png`, "--method", "all", "--kernel", "disc:2", "-o", "trials", "--json"];
  const folder = newFolder();
  let results;
  beforeAll(async () => {
    await saveGrey(noisy(blurred(discs(24), hook(5)), 0.004), join(folder, `${MARKUP}.png`));
    ({ results } = JSON.parse((await unsmear(call, { cwd: folder })).stdout));
  });

  test("writes each method's result, and refuses to write over them", async () => {
    const ids = Object.keys(photoMethods).filter((id) => takesKernel(photoMethods[id]));
    expect(readdirSync(join(folder, "trials")).sort()).toEqual([...ids.map((id) => `${id}.png`), "index.html"].sort());
    expect(results.map(({ method, changed }) => changed && method)).toEqual(ids);
    expect(await unsmear(call, { cwd: folder })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("--overwrite"),
    });
  });

  test.skipIf(lacksBrowser)("writes a page that steps through the results (needs Chromium)", async () => {
    const page = await openPage(pathToFileURL(join(folder, "trials/index.html")).href);
    expect(await page.textContent("header")).toContain(MARKUP);
    await page.click("text=pdnet");
    await page.keyboard.press(".");
    expect(await page.textContent("#note")).toMatch(/^two-colour, [\d.]+ s: /);
    await keepScreenshot(page, "methods");
  });
});

test.each(["pnp-gmm", "pdnet"])("%s enlarges better than bicubic", async (method) => {
  await deblurPhoto(await saveGrey(halve(scene), at("small.png")), at("large.png"), { scale: 2, method });
  expect(decibels(await loadChannel(at("large.png")), scene)).toBeGreaterThan(
    decibels(await bicubic(at("small.png"), 2), scene) + 0.5,
  );
});

test("sgf takes a kernel, where the other blind methods refuse one", async () => {
  const shaken = noisy(blurred(scene, kernelShape("motion:9,30")), 0.004);
  const input = await saveGrey(shaken, at("in.png"));
  const result = await deblurPhoto(input, at("out.png"), { method: "sgf", kernel: "motion:9,30" });
  expect(result).toMatchObject({ method: "sgf", verdict: "blurred" });
  expect(decibels(await loadChannel(at("out.png")), scene)).toBeGreaterThan(decibels(shaken, scene) + 8);
  await expect(deblurPhoto(input, at("no.png"), { method: "lmd", kernel: "disc:2" })).rejects.toThrow(
    "finds the kernel",
  );
});

test("--scale 2 beats bicubic, and keeps 16 bits, alpha and orientation", async () => {
  const small = halve(scene);
  await deblurPhoto(await saveGrey(small, at("small.png")), at("large.png"), { scale: 2 });
  expect(decibels(await loadChannel(at("large.png")), scene)).toBeGreaterThan(
    decibels(await bicubic(at("small.png"), 2), scene) + 1,
  );

  const shade = planeOf(20, 12, (x) => 0.3 + x / 50);
  const alpha = planeOf(20, 12, (x) => (x < 10 ? 0.5 : 1));
  await pictureOf([shade, shade, shade, alpha], 16).withMetadata({ orientation: 6 }).toFile(at("deep.png"));
  expect(await deblurPhoto(at("deep.png"), at("deeper.png"), { scale: 3, method: "gibbs" })).toMatchObject({
    width: 60,
    height: 36,
  });
  expect(await sharp(at("deeper.png")).metadata()).toMatchObject({
    width: 60,
    height: 36,
    depth: "ushort",
    orientation: 6,
  });
  expect(
    largestGap(
      await loadChannel(at("deeper.png"), 3),
      planeOf(60, 36, (x) => (x < 30 ? 0.5 : 1)),
    ),
  ).toBeLessThan(0.005);
  expect(
    largestGap(
      await loadChannel(at("deeper.png")),
      planeOf(60, 36, (x) => 0.3 + (x - 1) / 150),
    ),
  ).toBeLessThan(0.02);
});

test("12-bit values in a 16-bit TIFF keep their scale; a seed decides the result; the uncertainty is drawn", async () => {
  const dim = mapped(noisy(blurred(discs(40), hook(5)), 0.01), (value) => value / 16);
  await pictureOf([dim], 16).tiff({ compression: "deflate" }).toFile(at("cells.tif"));
  const run = async (name, options) => {
    await deblurPhoto(at("cells.tif"), at(name), { method: "gibbs", kernel: "gauss:1", ...options });
    return readFileSync(at(name));
  };
  const first = await run("a.tif", { seed: 7, maps: at("maps") });
  expect([first.equals(await run("b.tif", { seed: 7 })), first.equals(await run("c.tif", { seed: 8 }))]).toEqual([
    true,
    false,
  ]);
  const [before, after] = await Promise.all(["cells.tif", "a.tif"].map((name) => sharp(at(name)).stats()));
  expect(after.channels[0].mean / before.channels[0].mean).toBeCloseTo(1, 2);
  expect((await sharp(at("maps/uncertainty.png")).stats()).channels[0].stdev).toBeGreaterThan(5);
});

test.each(["dikp", "sharp-prior"])("%s reports its progress within one tile, and stops when told", async (method) => {
  const stop = new AbortController();
  const onProgress = (done) => done > 0.2 && done < 1 && stop.abort(new Error("enough"));
  const input = await saveGrey(noisePlane(500, 500, 1), at("in.png"));
  await expect(
    deblurPhoto(input, at("out.png"), { method, kernel: "disc:2", noise: 0.001, signal: stop.signal, onProgress }),
  ).rejects.toThrow("enough");
  expect(readdirSync(cwd)).toEqual(["in.png"]);
});

test("a mask is laid over the photo as that is shown, whichever way it is stored", async () => {
  const stored = noisePlane(12, 9, 1);
  for (let orientation = 1; orientation <= 8; orientation++) {
    await pictureOf([stored]).withMetadata({ orientation }).toFile(at("photo.png"));
    await sharp(readFileSync(at("photo.png")))
      .autoOrient()
      .toFile(at("mask.png"));
    expect(largestGap(await readGuide(at("mask.png"), await openImage(at("photo.png")), stored), stored)).toBeLessThan(
      0.02,
    );
  }
});

test("examples reach their methods, and strange files among them are passed over", async () => {
  mkdirSync(at("like/more"), { recursive: true });
  writeFileSync(at("like/notes.txt"), "not a picture");
  await saveGrey(discs(64, 2), at("like/more/a.png"));
  const input = await saveGrey(noisy(blurred(discs(56), hook(7)), 0.01), at("in.png"));
  for (const method of ["class-prior", "category-denoise", undefined]) {
    const options = { method, examples: at("like"), kernel: method ? undefined : "disc:2", overwrite: true };
    expect(await deblurPhoto(input, at("out.png"), options)).toMatchObject({
      method: method ?? "pnp-gmm",
      changed: true,
    });
  }
  await expect(deblurPhoto(input, at("like/more/a.png"), { examples: at("like"), overwrite: true })).rejects.toThrow(
    "never written over",
  );
  mkdirSync(at("empty"));
  await expect(deblurPhoto(input, at("x.png"), { examples: at("empty") })).rejects.toThrow("There is no picture in");
  await expect(deblurPhoto(input, at("x.png"), { examples: at("absent") })).rejects.toThrow("is not a folder");
});

test.each([
  [{ method: "vme" }, "Did you mean vem?"],
  [{ preset: "bets" }, "Did you mean best?"],
  [{ method: "class-prior" }, "Name their folder with --examples"],
  [{ method: "l0", scale: 2 }, "choose pnp-gmm, sharp-prior, pdnet or gibbs"],
  [{ method: "vem", weights: "mask.png" }, "choose two-colour"],
  [{ method: "cimm", kernel: "disc:2" }, "only takes out noise"],
  [{ scale: 1.5 }, "a whole number from 1 to 4"],
  [{ seed: -1 }, "seed must be"],
])("%j is refused", async (options, message) => {
  const error = await deblurPhoto("in.png", at("out.png"), options).catch((reason) => reason);
  expect([error instanceof OptionError, error.message]).toEqual([true, expect.stringContaining(message)]);
});
