import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import sharp from "sharp";
import { expect, test } from "vitest";
import { warp } from "../../src/imaging/motion/warp.js";
import { shiftedPsnr } from "../../bench/photo/scores.js";
import { gaussian } from "../../src/imaging/operators/filters.js";
import { deblurPhoto, fusePair, mergeBurst } from "../../src/index.js";
import { readKernel, writeKernel } from "../../src/media/kernel-file.js";
import { kernelShape } from "../../src/deconvolution/kernel-shapes.js";
import { unsmear } from "../support/cli.js";
import { ffprobe, makeClip, picture, pixels } from "../support/video/clips.js";
import { texture } from "../support/video/footage.js";
import { planeOf } from "../support/planes.js";
import { discs, twoBlurs } from "../support/photo/scenes.js";
import { scratchFolders } from "../support/scratch.js";
import {
  blurred,
  decibels,
  hook,
  loadChannel,
  mapped,
  noisy,
  pictureOf,
  saveGrey,
  similarity,
} from "../support/photo/stills.js";

const folder = scratchFolders();
const scene = texture(240, 200, 1);
const shaken = noisy(blurred(scene, hook(13)), 0.003);
const dark = noisy(
  mapped(scene, (value) => 0.3 * value),
  0.02,
);
const inside = { left: 24, top: 24, width: 192, height: 152 };

test("the bare command tells photos from videos by content, leaves a sharp photo alone, and goes on after a bad file", async () => {
  const cwd = folder();
  await saveGrey(shaken, join(cwd, "shaken.png"));
  await pictureOf([scene]).jpeg().toFile(join(cwd, "fine.jpg"));
  makeClip(cwd, "clip.mp4", picture(0.12));
  const { status, stderr } = await unsmear(["missing.png", "shaken.png", "fine.jpg", "clip.mp4"], { cwd });
  expect(status).toBe(1);
  expect(stderr).toMatch(/no such file[^]*took out a blur[^]*unchanged, since no[^]*3 frames[^]*1 of 4/);
  expect(readFileSync(join(cwd, "fine-sharp.jpg"))).toEqual(readFileSync(join(cwd, "fine.jpg")));
  expect(readdirSync(cwd).filter((name) => name.includes("-sharp"))).toHaveLength(3);
});

test("a kernel is saved, and taken, as the photo is shown", async () => {
  const cwd = folder();
  await pictureOf([shaken]).rotate(270).withMetadata({ orientation: 6 }).toFile(join(cwd, "in.png"));
  await unsmear(["photo", "in.png", "--save-kernel", "k.txt"], { cwd });
  expect(similarity(await readKernel(join(cwd, "k.txt")), hook(13))).toBeGreaterThan(0.8);
  await writeKernel(hook(13), "true.txt", join(cwd, "true.txt"));
  await unsmear(["photo", "in.png", "--kernel", "true.txt", "-o", "out.png"], { cwd });
  await sharp(join(cwd, "out.png"), { autoOrient: true }).toFile(join(cwd, "shown.png"));
  expect(decibels(await loadChannel(join(cwd, "shown.png")), scene)).toBeGreaterThan(decibels(shaken, scene) + 6);
});

test.each([
  [1, 8],
  [2, 8],
  [3, 8],
  [4, 8],
  [1, 16],
  [2, 16],
  [3, 16],
  [4, 16],
])("%i channels of %i bits, alpha and EXIF are kept", async (channels, depth) => {
  const [input, output] = ["in.png", "out.png"].map((name) => join(folder(), name));
  const soft = blurred(scene, kernelShape("motion:7,0"));
  const planes = [...Array(channels < 3 ? 1 : 3).fill(soft), ...(channels % 2 ? [] : [texture(240, 200, 5)])];
  await pictureOf(planes, depth)
    .withExif({ IFD0: { Artist: "Test" } })
    .toFile(input);
  await deblurPhoto(input, output, { kernel: "motion:7,0" });
  const [before, after] = await Promise.all([input, output].map((path) => sharp(path).metadata()));
  expect(after).toMatchObject({ channels, depth: before.depth, space: before.space });
  expect(after.exif.includes("Test")).toBe(true);
  expect(decibels(await loadChannel(output), scene)).toBeGreaterThan(decibels(soft, scene) + 5);
  const alpha = await loadChannel(input, 3);
  if (channels % 2 === 0)
    expect(await loadChannel(output, 3)).toSatisfy(({ data }) => data.every((value, i) => value === alpha.data[i]));
});

test("a profile is kept with the samples under it, and CMYK becomes the sRGB that it looks like", async () => {
  const here = folder();
  const colour = { create: { width: 32, height: 32, channels: 3, background: { r: 180, g: 90, b: 60 } } };
  await sharp(colour).withIccProfile("p3").toFile(join(here, "p3.png"));
  await sharp(colour).toColourspace("cmyk").withIccProfile("cmyk").toFile(join(here, "cmyk.jpg"));
  for (const name of ["p3.png", "cmyk.jpg"]) {
    await deblurPhoto(join(here, name), join(here, `${name}.png`), { kernel: "disc:2" });
    const shown = await sharp(join(here, `${name}.png`))
      .raw()
      .toBuffer();
    const expected = await sharp(join(here, name)).raw().toBuffer();
    for (const i of [0, 1, 2]) expect(Math.abs(shown[i] - expected[i]), name).toBeLessThan(3);
  }
  const [before, after] = await Promise.all(["p3.png", "p3.png.png"].map((name) => sharp(join(here, name)).metadata()));
  expect(after.icc).toEqual(before.icc);
});

test("tiles leave no seams, whatever the number of threads", async () => {
  const here = folder();
  const wide = texture(900, 80, 3);
  const input = await saveGrey(blurred(wide, kernelShape("motion:11,20")), join(here, "in.png"));
  for (const threads of [1, 2])
    await deblurPhoto(input, join(here, `${threads}.png`), { kernel: "motion:11,20", threads });
  expect(readFileSync(join(here, "1.png"))).toEqual(readFileSync(join(here, "2.png")));
  const result = await loadChannel(join(here, "1.png"));
  expect(decibels(result, wide, { left: 444, top: 0, width: 12, height: 80 })).toBeGreaterThan(
    decibels(result, wide) - 3,
  );
});

test("bad calls and bad files get one message, and leave nothing behind", async () => {
  const cwd = folder();
  const png = readFileSync(await saveGrey(scene, join(cwd, "in.png")));
  await saveGrey(texture(50, 50, 1), join(cwd, "small.png"));
  writeFileSync(join(cwd, "cut.png"), png.subarray(0, 900));
  writeFileSync(join(cwd, "phone.heic"), Buffer.from("\0\0\0\x18ftypheic\0\0\0\0mif1heic", "latin1"));
  [16, 20].forEach((at) => png.writeUInt32BE(20_000, at));
  png.writeUInt32BE(crc32(png.subarray(12, 29)), 29);
  writeFileSync(join(cwd, "huge.png"), png);
  const before = readdirSync(cwd);
  for (const [words, status, message] of [
    ["photo cut.png", 1, /damaged or cut short/],
    ["phone.heic", 1, /damaged or cut short/],
    ["photo huge.png", 1, /limit is 250 megapixels/],
    ["photo in.png -o in.png --overwrite", 2, /never written over/],
    ["photo in.png --save-kernel in.png --overwrite", 2, /never written over/],
    ["photo in.png -o out.xyz", 2, /end its name in/],
    ["photo in.png --method l0 --kernel disc:2", 2, /finds the kernel itself/],
    ["burst in.png", 2, /two or more/],
    ["burst in.png in.png --reference 3", 2, /from 1 to 2/],
    ["pair in.png small.png", 1, /one size/],
    ["foto in.png", 2, /neither a file nor a command/],
  ]) {
    expect(await unsmear(words.split(" "), { cwd }), words).toMatchObject({
      status,
      stderr: expect.stringMatching(message),
    });
  }
  expect(readdirSync(cwd)).toEqual(before);
});

test("an abort stops the work, and nothing is written", async () => {
  const here = folder();
  const input = await saveGrey(shaken, join(here, "in.png"));
  const stop = new AbortController();
  const onProgress = () => setTimeout(() => stop.abort(new Error("enough")), 20);
  const options = { signal: stop.signal, onProgress, saveKernel: join(here, "k.txt") };
  await expect(deblurPhoto(input, join(here, "out.png"), options)).rejects.toThrow("enough");
  expect(readdirSync(here)).toEqual(["in.png"]);
});

test("a burst is registered, evened out and merged, with no ghost of what moved", async () => {
  const here = folder();
  const ghost = { left: 100, top: 80, width: 30, height: 30 };
  const frames = [0, 1, 2, 3].map((i) => {
    const flow = { u: planeOf(240, 200, (_, y) => i * (3 + 0.005 * y)), v: planeOf(240, 200, (x) => -i * 0.005 * x) };
    const view = mapped(scene, (value, x, y) =>
      i === 2 && Math.abs(x - 115) < 15 && Math.abs(y - 95) < 15 ? 1 : value,
    );
    const shot = blurred(warp(view, flow), kernelShape(`motion:7,${45 * i}`));
    return noisy(
      mapped(shot, (value) => value * (1 - 0.08 * i)),
      0.003,
      i + 1,
    );
  });
  const inputs = await Promise.all(frames.map((frame, i) => saveGrey(frame, join(here, `${i}.png`))));
  await mergeBurst(inputs, join(here, "out.png"), { reference: 1 });
  const result = await loadChannel(join(here, "out.png"));
  expect(decibels(result, scene, inside)).toBeGreaterThan(decibels(frames[0], scene, inside) + 2);
  expect(decibels(result, scene, ghost)).toBeGreaterThan(decibels(frames[0], scene, ghost));

  const lucky = await saveGrey(
    mapped(scene, (value) => 0.7 * value),
    join(here, "lucky.png"),
  );
  expect(await mergeBurst([inputs[0], lucky, inputs[1]], join(here, "best.png"))).toMatchObject({ reference: 2 });
});

test("a burst loses little if its reference is its most blurred frame", async () => {
  const here = folder();
  const frames = [hook(3), hook(4, 1), hook(4, 2), hook(17)].map((kernel, i) =>
    noisy(blurred(scene, kernel), 0.003, i + 1),
  );
  const inputs = await Promise.all(frames.map((frame, i) => saveGrey(frame, join(here, `${i}.png`))));
  const scoreWith = async (reference) => {
    await mergeBurst(inputs, join(here, `out-${reference}.png`), { reference });
    return shiftedPsnr(await loadChannel(join(here, `out-${reference}.png`)), scene);
  };
  const best = await scoreWith(1);
  expect(best).toBeGreaterThan(shiftedPsnr(frames[0], scene) + 1);
  expect(await scoreWith(4)).toBeGreaterThan(best - 1);
});

test("a pair is fused alike in either order", async () => {
  const here = folder();
  const long = await saveGrey(shaken, join(here, "a.png"));
  const short = await saveGrey(dark, join(here, "b.png"));
  expect(await fusePair(short, long, join(here, "1.png"))).toMatchObject({ long, short });
  await fusePair(long, short, join(here, "2.png"));
  expect(readFileSync(join(here, "1.png"))).toEqual(readFileSync(join(here, "2.png")));
  expect(decibels(await loadChannel(join(here, "1.png")), scene)).toBeGreaterThan(decibels(shaken, scene) + 6);
});

test("a pair comes out clean even if demosaicing has spread the noise into blotches", async () => {
  const here = folder();
  const truth = discs(200, 1, 20);
  const blotches = (seed) =>
    gaussian(
      noisy(
        planeOf(200, 200, () => 0),
        0.06,
        seed,
      ),
      1.2,
    ).data;
  const short = [1, 2, 3]
    .map(blotches)
    .map((grain) => mapped(truth, (value, x, y) => 0.3 * value + grain[200 * y + x]));
  const long = noisy(blurred(truth, hook(13)), 0.003);
  await pictureOf(short).toFile(join(here, "short.png"));
  await pictureOf([long, long, long]).toFile(join(here, "long.png"));
  await fusePair(join(here, "long.png"), join(here, "short.png"), join(here, "out.png"));
  expect(decibels(await loadChannel(join(here, "out.png")), truth)).toBeGreaterThan(decibels(long, truth) + 3);
});

test("video --dual-exposure writes a frame for each pair, at half the rate", async () => {
  const cwd = folder();
  for (const [i, frame] of [dark, shaken, dark, shaken, dark].entries()) await saveGrey(frame, join(cwd, `${i}.png`));
  makeClip(cwd, "in.mp4", "-framerate 30", ["-i", join(cwd, "%d.png")], "-pix_fmt yuv420p -crf 4");
  const { status, stderr } = await unsmear(["video", "in.mp4", "--dual-exposure", "--crf", "4"], { cwd });
  expect([status, stderr]).toEqual([0, expect.stringMatching(/no partner/)]);
  const output = join(cwd, "in-sharp.mp4");
  expect(ffprobe("-show_streams", [output]).streams[0]).toMatchObject({ nb_frames: "2", r_frame_rate: "15/1" });
  const samples = pixels(output, "-pix_fmt gray");
  const second = planeOf(240, 200, (x, y) => samples[(200 + y) * 240 + x] / 255);
  expect(decibels(second, scene)).toBeGreaterThan(decibels(shaken, scene) + 5);
});

test("methods lists every photo method", async () => {
  const ids = JSON.parse((await unsmear(["methods", "--json"])).stdout).map(({ id }) => id);
  expect(ids).toEqual(expect.arrayContaining(["l0", "hyper-laplacian", "fba", "dual-exposure"]));
});

test("photo notices blur that varies, and --maps draws it", async () => {
  const cwd = folder();
  const large = texture(400, 300, 2);
  const input = noisy(twoBlurs(large, kernelShape("motion:11,0"), kernelShape("motion:11,90")), 0.004);
  await saveGrey(input, join(cwd, "in.png"));
  const { stdout } = await unsmear(["photo", "in.png", "--maps", "maps", "--json"], { cwd });
  expect(JSON.parse(stdout)).toMatchObject({ method: "segment", verdict: "blurred" });
  expect(decibels(await loadChannel(join(cwd, "in-sharp.png")), large)).toBeGreaterThan(decibels(input, large) + 2);
  expect(readdirSync(join(cwd, "maps"))).toEqual(expect.arrayContaining(["kernels.png", "segments.png"]));
});

test("photo takes no stripes for blur", async () => {
  const cwd = folder();
  const stripes = mapped(texture(400, 300, 3), (value, x, y) =>
    x < 200 ? value : 0.5 + 0.3 * Math.sin((y * y) / 400),
  );
  const input = await saveGrey(noisy(stripes, 0.003), join(cwd, "in.png"));
  expect(await deblurPhoto(input, join(cwd, "out.png"))).toMatchObject({ changed: false });
});

test("photo --exemplar restores from a dark, noisy shot", async () => {
  const cwd = folder();
  const input = await saveGrey(shaken, join(cwd, "in.png"));
  const exemplar = await saveGrey(dark, join(cwd, "dark.png"));
  const { output, method } = await deblurPhoto(input, join(cwd, "out.png"), { exemplar });
  expect(method).toBe("exemplar");
  expect(decibels(await loadChannel(output), scene, inside)).toBeGreaterThan(decibels(shaken, scene, inside) + 3);
});
