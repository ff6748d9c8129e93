// The methods that are not meant for Levin's shakes, each on its own task and compared with a reference method.
import { copyFileSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { kernelShape } from "../../src/deconvolution/kernel-shapes.js";
import { kernelOf, peakOf, tapsOf } from "../../src/deconvolution/kernel.js";
import { scale } from "../../src/imaging/core/arithmetic.js";
import { createPlane, type Plane } from "../../src/imaging/core/plane.js";
import { seededRandom } from "../../src/imaging/core/random.js";
import { denoise } from "../../src/imaging/operators/denoise.js";
import { halve } from "../../src/imaging/operators/resample.js";
import { labelBlur } from "../../src/photo/methods/non-uniform/blur-map.js";
import { blurRegion } from "../../src/imaging/operators/blur.js";
import { average, printTable, seconds } from "../support.js";
import { bicubic, leftHalfFrom, photonsOf, printedPage, rolled } from "./degradations.js";
import { hasPhotoData } from "./methods.js";
import { BLIND_NOTES, KNOWN_KERNEL_NOTES } from "./papers.js";
import { plainPsnr, shiftedPsnr } from "./scores.js";
import {
  facePath,
  levinKernel,
  levinShots,
  loadGrey,
  readMatrix,
  set12,
  set12Shots,
  type Shot,
  ShotFolder,
  upTo,
} from "./shots.js";

interface Task {
  readonly name: string;
  readonly shots: readonly Shot[];
  readonly flags: readonly string[];
  /** Other flags for the command, or a name and a way that needs no command. */
  readonly reference?: readonly string[] | { name: string; restore: (shot: Shot) => Promise<Plane> };
  readonly score?: (result: Plane, truth: Plane) => number;
}

const shaped = (shape: string): Plane => kernelShape(shape)!;

async function shootAll(
  shotFolder: ShotFolder,
  truths: readonly Plane[],
  degrade: (truth: Plane, i: number) => Plane,
  noise: number,
  kernel?: (i: number) => string,
): Promise<Shot[]> {
  const shots: Shot[] = [];
  for (const [i, truth] of truths.entries())
    shots.push({ path: await shotFolder.save(degrade(truth, i), noise), truth, kernel: kernel?.(i) });
  return shots;
}

async function tasksWithExamples(shotFolder: ShotFolder): Promise<Task[]> {
  const faces = join(shotFolder.folder, "faces");
  const pages = join(shotFolder.folder, "pages");
  const random = seededRandom(1);
  for (const folder of [faces, pages]) mkdirSync(folder);
  for (const person of upTo(20))
    for (const pose of upTo(10)) copyFileSync(facePath(person, pose), join(faces, `${person}-${pose}.png`));
  for (const page of upTo(6)) await shotFolder.save(await printedPage(random), 0, join(pages, `${page}.png`));
  const unseen = await Promise.all(upTo(12).map((i) => loadGrey(facePath(20 + i, 10 - (i % 2)))));
  const shake = (i: number): string => levinKernel([1, 2, 3, 5][i % 4]);
  const shaken = (truth: Plane, i: number): Plane => blurRegion(truth, readMatrix(shake(i)));
  const known = await shootAll(shotFolder, unseen, shaken, 0.01, shake);
  const print = await shootAll(shotFolder, [await printedPage(random), await printedPage(random)], shaken, 0.01, shake);
  const blocks = async ({ path }: Shot): Promise<Plane> =>
    loadGrey(path).then((noisy) => denoise(noisy, createPlane(noisy, 50 / 255)));
  const others = "12 faces of people who are not among 200 examples";
  const gmm = ["--method", "pnp-gmm"];
  return [
    {
      name: `${others}, shaken, noise 1%`,
      shots: known.map(({ path, truth }) => ({ path, truth })),
      flags: ["--method", "class-prior", "--examples", faces],
      reference: ["--method", "l0"],
    },
    { name: "the same, with the kernel", shots: known, flags: [...gmm, "--examples", faces], reference: gmm },
    {
      name: "those faces, with noise of 50 levels",
      shots: await shootAll(shotFolder, unseen, (truth) => truth, 50 / 255),
      flags: ["--method", "category-denoise", "--examples", faces],
      reference: { name: "block DCT", restore: blocks },
      score: plainPsnr,
    },
    {
      name: "2 shaken pages, with 6 others as examples",
      shots: print,
      flags: [...gmm, "--examples", pages],
      reference: gmm,
    },
  ];
}

async function tasksOnSet12(shotFolder: ShotFolder): Promise<Task[]> {
  const all = await Promise.all(upTo(12).map(set12));
  const random = seededRandom(1);
  const box = shotFolder.newPath(".png");
  const small = all.slice(0, 7);
  const large = all.slice(7);
  await shotFolder.save(createPlane({ width: 3, height: 3 }, 1), 0, box);
  const under = (shape: string, noise: number): Promise<Shot[]> =>
    shootAll(
      shotFolder,
      small,
      (truth) => blurRegion(truth, shaped(shape)),
      noise,
      () => shape,
    );
  const turned = await shootAll(shotFolder, [...small.slice(0, 3), large[0]], (truth) => rolled(truth, 3), 0.003);
  const halved = await shootAll(shotFolder, small, (truth) => halve(truth), 0);
  // Gao et al. do not give their kernel's size. With this one, the input scores as theirs does.
  const bell = kernelOf(tapsOf(shaped("gauss:1.73")), 2);
  const bellFile = await shotFolder.save(scale(bell, 1 / peakOf(bell)));
  const noisier = async (noise: number): Promise<Task> => ({
    name: `7 pictures under Levin's kernels, noise ${100 * noise}%`,
    shots: (await set12Shots(shotFolder, noise, 1)).slice(0, 7),
    flags: ["--method", "vem"],
    reference: ["--method", "vem", "--noise", String(noise)],
  });
  return [
    ...["l0-nonuniform", "sparse-nonuniform"].map((id) => ({
      name: "4 pictures rolled by 3°",
      shots: turned,
      flags: ["--method", id],
      reference: ["--method", "l0"],
    })),
    {
      name: "Set12, noise of 25 levels",
      shots: await shootAll(shotFolder, all, (truth) => truth, 25 / 255),
      flags: ["--method", "cimm"],
      score: plainPsnr,
    },
    await noisier(0.01),
    await noisier(0.05),
    ...["sharp-prior", "pnp-gmm", "pdnet"].map((id) => ({
      name: "7 pictures at half size",
      shots: halved,
      flags: ["--method", id, "--scale", "2"],
      reference: { name: "bicubic", restore: ({ path }: Shot) => bicubic(path, 2) },
    })),
    {
      name: "the cameraman, 5x5 Gaussian of variance 3, photon noise, read noise of 10 levels",
      shots: await shootAll(
        shotFolder,
        small.slice(0, 1),
        (truth) => photonsOf(blurRegion(truth, bell), 1 / 255, random),
        10 / 255,
        () => bellFile,
      ),
      flags: ["--method", "gibbs"],
      reference: ["--method", "vem"],
      score: plainPsnr,
    },
    {
      name: "7 pictures, 3x3 box, noise of 15 levels",
      shots: await shootAll(
        shotFolder,
        small,
        (truth) => blurRegion(truth, createPlane({ width: 3, height: 3 }, 1 / 9)),
        15 / 255,
        () => box,
      ),
      flags: ["--method", "pdnet"],
      reference: ["--method", "hyper-laplacian"],
    },
    {
      name: "7 pictures, disc of radius 5.5, noise 1%",
      shots: await under("disc:5.5", 0.01),
      flags: ["--method", "deformable"],
      reference: ["--method", "vem"],
    },
    {
      name: "2 of Levin's shots, blind",
      shots: (await levinShots()).slice(1, 3).map(({ path, truth }) => ({ path, truth })),
      flags: ["--method", "dikp"],
      reference: ["--method", "l0"],
    },
  ];
}

async function rowOf(
  shotFolder: ShotFolder,
  { name, shots, flags, reference, score = shiftedPsnr }: Task,
): Promise<string[]> {
  const meanOf = (results: readonly Plane[]): string =>
    results[0].width === shots[0].truth.width
      ? average(results.map((result, i) => score(result, shots[i].truth))).toFixed(2)
      : "";
  const inputs = await Promise.all(shots.map(({ path }) => loadGrey(path)));
  const ours = await shotFolder.restoreAll(shots, flags);
  const theirs =
    reference &&
    ("name" in reference
      ? await Promise.all(shots.map(reference.restore))
      : await shotFolder.restoreAll(shots, reference));
  const referenceName = reference && ("name" in reference ? reference.name : `\`${reference.slice(1).join(" ")}\``);
  // Those with a row in the other tables were timed there.
  const isTimed = flags[1] in BLIND_NOTES || flags[1] in KNOWN_KERNEL_NOTES;
  const time = isTimed ? "" : (await seconds(() => shotFolder.restoreAll(shots.slice(0, 1), flags))).toFixed(1);
  return [
    `\`${flags[1]}\``,
    name,
    meanOf(inputs),
    meanOf(ours),
    theirs ? `${referenceName}: ${meanOf(theirs)}` : "",
    time,
  ];
}

async function printBlurMap(shotFolder: ShotFolder): Promise<void> {
  const truths = await Promise.all([8, 9, 10, 11, 12].map(set12));
  const rows: string[][] = [];
  for (const shape of ["motion:9,0", "gauss:1.8"]) {
    const shots = await shootAll(
      shotFolder,
      truths,
      (truth) => leftHalfFrom(blurRegion(truth, shaped(shape)), truth),
      0.003,
    );
    const inputs = await Promise.all(shots.map(({ path }) => loadGrey(path)));
    const results = await shotFolder.restoreAll(shots, ["--method", "blur-map"]);
    const overlaps = inputs.map((input) => {
      const { data, width } = labelBlur(input).labels;
      const count = (holds: (isFound: boolean, isBlurred: boolean) => boolean): number =>
        data.filter((label, i) => holds(label > 0, 2 * (i % width) < width)).length;
      return count((a, b) => a && b) / count((a, b) => a || b);
    });
    const change = (counted: (x: number) => boolean): string =>
      [inputs, results]
        .map((side) => average(side.map((plane, i) => plainPsnr(plane, truths[i], counted))).toFixed(2))
        .join(" → ");
    rows.push([`\`${shape}\``, average(overlaps).toFixed(2), change((x) => x < 256), change((x) => x >= 272)]);
  }
  printTable(
    "`blur-map` on five pictures whose left half is blurred",
    ["blur", "overlap (IoU)", "blurred half, dB", "sharp half, from 16 pixels in"],
    rows,
  );
}

export async function benchOwnTasks(folder: string): Promise<void> {
  if (!hasPhotoData()) return;
  const shotFolder = new ShotFolder(join(folder, "own"));
  const rows: string[][] = [];
  mkdirSync(shotFolder.folder);
  for (const task of [...(await tasksWithExamples(shotFolder)), ...(await tasksOnSet12(shotFolder))])
    rows.push(await rowOf(shotFolder, task));
  printTable("Other tasks", ["method", "task", "input, dB", "result", "compared with", "seconds for the first"], rows);
  await printBlurMap(shotFolder);
}
