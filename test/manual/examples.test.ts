// Runs every example in the manual and in the commands' help, each in a folder of the files that they name.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { text } from "node:stream/consumers";
import ts from "typescript";
import { afterAll, beforeAll, expect, test } from "vitest";
import { packageFile } from "../../src/package-root.js";
import { kernelShape } from "../../src/deconvolution/kernel-shapes.js";
import { unsmear } from "../support/cli.js";
import { ffmpeg, tools } from "../support/video/clips.js";
import { hasRedis, startRedis } from "../support/servers/redis.js";
import { discs } from "../support/photo/scenes.js";
import { scratchFolders } from "../support/scratch.js";
import { blurred, hook, mapped, noisy, saveGrey } from "../support/photo/stills.js";

const PAGES = [
  "README.md",
  ...["docs", "models"].flatMap((folder) =>
    readdirSync(folder)
      .filter((name) => name.endsWith(".md"))
      .map((name) => join(folder, name)),
  ),
];
const blocksOf = (language) =>
  PAGES.flatMap((page) =>
    [...readFileSync(page, "utf8").matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].map(
      ([, code]) => code,
    ),
  );

const COMMANDS = [
  "files",
  "video",
  "preview",
  "photo",
  "burst",
  "pair",
  "live",
  "compare",
  "worker",
  "methods",
  "doctor",
];
const helps = await Promise.all(
  COMMANDS.map(async (command) => (await unsmear([command, "--help"])).stdout.split("Examples:")[1]),
);
const lines = [
  ...new Set(
    [...blocksOf("sh"), ...helps]
      .flatMap((block) => block.replaceAll("\\\n", "").split("\n"))
      .map((line) => line.replace(/ +# .*/, "").trim()),
  ),
];
/** These set a machine up, or train for hours. CI runs the npm ones, and test/cli/queue.test.ts sets Redis up with TLS. */
const SETUP =
  /^(npm |npx tsx models|python3 |\.venv\/|cd \/etc\/redis|openssl |chown |export |unsmear worker --queue rediss:|$)/;
const [queued, plain] = [true, false].map((wanted) =>
  lines.filter((line) => !SETUP.test(line) && line.includes("--queue") === wanted),
);

const newFolder = scratchFolders();
const files = newFolder();
const bin = newFolder();
const running = [];
afterAll(() => running.filter(({ exitCode }) => exitCode === null).forEach((child) => child.kill("SIGKILL")));

beforeAll(async () => {
  const at = (name) => (mkdirSync(dirname(join(files, name)), { recursive: true }), join(files, name));
  const clip = (name, source) => ffmpeg("-f lavfi -i", source, "-pix_fmt yuv420p", [at(name)]);
  for (const name of ["holiday.mp4", "in.mp4", "DCIM/a.mp4", "frames/%04d.png"]) clip(name, "testsrc2=64x48:d=0.2");
  for (const name of ["shaky.mp4", "shaky-sharp.mp4"]) clip(name, "testsrc2=64x48:r=2:d=15");
  clip("trip.mp4", "color=gray:1280x720:r=1/2:d=94");
  const shaken = noisy(blurred(discs(40), hook(5)), 0.004);
  const photos = "sign car runner long shot-1 shot-2 shaky shaky-sharp tripod".split(" ").map((name) => `${name}.jpg`);
  for (const name of [...photos, "cells.tif", "face.png", "faces/a.png"]) await saveGrey(shaken, at(name));
  for (const name of ["short.jpg", "runner-short.jpg"])
    await saveGrey(
      noisy(
        mapped(discs(40), (value) => 0.3 * value),
        0.02,
      ),
      at(name),
    );
  await saveGrey(
    mapped(kernelShape("disc:2"), (value) => 10 * value),
    at("psf.tif"),
  );
  mkdirSync(at("sharp"));

  const programs = {
    unsmear: `"${process.execPath}" "${packageFile("dist/cli/main.js")}" "$@"`,
    ffplay: "sh -c 'command -p cat' >/dev/null",
  };
  if (tools.path !== "ffmpeg") symlinkSync(tools.path, join(bin, "ffmpeg"));
  for (const [name, command] of Object.entries(programs))
    writeFileSync(join(bin, name), `#!/bin/sh\nexec ${command}\n`, { mode: 0o755 });
});

function copyOfFiles() {
  const cwd = newFolder();
  cpSync(files, cwd, { recursive: true });
  return cwd;
}

/** A file stands in for each camera. */
async function run(line, cwd = copyOfFiles()) {
  const local = line.replace(/\/dev\/video0|rtsp:\/\/\S+/, "holiday.mp4");
  const child = spawn("bash", ["-o", "pipefail", "-c", local], {
    cwd,
    env: { ...process.env, PATH: `${bin}:${process.env.PATH}` },
    stdio: ["ignore", "ignore", "pipe"],
  });
  running.push(child);
  const [stderr, [status]] = await Promise.all([text(child.stderr), once(child, "close")]);
  expect(status, stderr).toBe(0);
}

test.concurrent.each(plain)("%s", (line) => run(line));

test.skipIf(!hasRedis)(
  "the queue's examples, on a Redis and a shared folder of our own (needs redis-server)",
  async () => {
    const cwd = copyOfFiles();
    const redis = await startRedis(newFolder());
    const [worker, submitter, ...others] = queued.map((line) =>
      line.replace("redis://hub:6379", redis.url).replace(/(\/mnt)?\/footage/g, cwd),
    );
    expect(others).toEqual([]);
    const working = run(`exec ${worker}`, cwd);
    const child = running.at(-1);
    await run(submitter, cwd).finally(async () => (child.kill("SIGTERM"), await working.finally(redis.stop)));
    expect(existsSync(join(cwd, "out.mp4"))).toBe(true);
  },
);

test.concurrent.each(blocksOf("ts").map((code, i) => [i + 1, code]))("program %i runs", async (_, code) => {
  const cwd = copyOfFiles();
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(packageFile(), join(cwd, "node_modules/unsmear"));
  writeFileSync(
    join(cwd, "program.mjs"),
    ts.transpile(code, { target: ts.ScriptTarget.ESNext, module: ts.ModuleKind.ESNext }),
  );
  await run(`"${process.execPath}" program.mjs`, cwd);
});

test.each(PAGES)("the links in %s lead somewhere", (page) => {
  const anchorOf = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .trim()
      .replaceAll(" ", "-");
  const broken = [...readFileSync(page, "utf8").matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)].filter(
    ([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return (
        !existsSync(target) ||
        (anchor &&
          !readFileSync(target, "utf8")
            .match(/^#+ .*/gm)
            .map(anchorOf)
            .includes(anchor))
      );
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});
