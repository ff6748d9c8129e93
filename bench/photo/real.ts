// The default `photo` on what people bring: frames of real scenes, night scenes and print.
import { execFileSync } from "node:child_process";
import sharp from "sharp";
import type { Plane } from "../../src/imaging/core/plane.js";
import { type Random, seededRandom } from "../../src/imaging/core/random.js";
import { lumaOf, readColours } from "../../src/imaging/core/raster.js";
import { blurRegion } from "../../src/imaging/operators/blur.js";
import { packageFile } from "../../src/package-root.js";
import { average, dataPath, ffmpeg, printTable } from "../support.js";
import { shiftedPsnr } from "./scores.js";
import { levinKernel, levinShots, readMatrix, type Shot, ShotFolder, upTo } from "./shots.js";
import { atNight, decoded, developed, encoder, lightOf, pageInLight, rasterOf } from "./staged.js";

const GAMMA = 2.2;
const NOISE = 0.006;
const STAGED = { width: 640, height: 480 };
/** Each clip, and the frames that are taken from it. */
const FRAMES = {
  "video-eval/arcade": [2, 7],
  "video-eval/alley": [2, 7],
  "video-eval/court": [3, 9],
  "video-eval/court-180": [6],
  "video-eval/park-small": [20],
  "video-eval/festival-small": [5],
  "video-cameras/farm": [10],
  "video-cameras/robot": [10],
  "video-cameras/kitchen": [7],
};

const lumaIn = async (path: string): Promise<Plane> => lumaOf(readColours(await decoded(sharp(path))));

async function realFrames(folder: ShotFolder): Promise<Shot[]> {
  const shots: Shot[] = [];
  for (const [clip, frames] of Object.entries(FRAMES)) {
    for (const frame of frames) {
      const [path, truth] = ["blur", "sharp"].map((kind) => {
        const still = folder.newPath();
        ffmpeg("-i", dataPath(clip, `${kind}.mkv`)!, "-vf", `select=eq(n\\,${frame})`, "-frames:v", "1", still);
        return still;
      });
      shots.push({ path, truth: await lumaIn(truth) });
    }
  }
  return shots;
}

/** A scene under each of Levin's kernels, with sensor noise and clipping, as a JPEG of quality 92. */
async function underLevinKernels(
  folder: ShotFolder,
  sceneOf: (number: number, random: Random) => Promise<Plane[]>,
): Promise<Shot[]> {
  const random = seededRandom(7);
  const shots: Shot[] = [];
  for (const number of upTo(8)) {
    const light = await sceneOf(number, random);
    const kernel = levinKernel(number);
    const path = folder.newPath(".jpg");
    const blurred = light.map((plane) => blurRegion(plane, readMatrix(kernel)));
    await encoder(rasterOf(developed(blurred, GAMMA, NOISE, random)))
      .jpeg({ quality: 92 })
      .toFile(path);
    shots.push({ path, kernel, truth: lumaOf(developed(light, GAMMA)) });
  }
  return shots;
}

function nightShots(folder: ShotFolder): Promise<Shot[]> {
  return underLevinKernels(folder, async (number, random) => {
    const clip = dataPath("video-eval", ["arcade", "alley", "court"][number % 3], "sharp.mkv")!;
    const crop = `crop=${STAGED.width}:${STAGED.height}:${80 * number}:${30 * number}`;
    const still = ffmpeg("-i", clip, "-vf", crop, "-frames:v", "1", "-c:v", "png", "-f", "image2pipe", "-");
    return atNight(lightOf(await decoded(sharp(still)), GAMMA), random);
  });
}

function pageShots(folder: ShotFolder): Promise<Shot[]> {
  return underLevinKernels(folder, (_, random) => pageInLight(STAGED, GAMMA, random));
}

export async function benchRealPhotos(path: string): Promise<void> {
  if (!["levin", ...Object.keys(FRAMES)].every((name) => dataPath(name))) {
    console.log("\nThe real photos are skipped: UNSMEAR_DATA holds no levin, video-eval and video-cameras.");
    return;
  }
  const folder = new ShotFolder(path);
  const sets = {
    "frames of real scenes": realFrames,
    "night scenes": nightShots,
    "printed pages": pageShots,
    "Levin et al. 2009": levinShots,
  };
  const rows: string[][] = [];
  for (const [name, make] of Object.entries(sets)) {
    const before: number[] = [];
    const gains: number[] = [];
    for (const { path, truth } of await make(folder)) {
      const output = folder.newPath();
      execFileSync(process.execPath, [packageFile("dist/cli/main.js"), "photo", path, "-o", output, "--quiet"]);
      before.push(shiftedPsnr(await lumaIn(path), truth));
      gains.push(shiftedPsnr(await lumaIn(output), truth) - before.at(-1)!);
    }
    const figures = [average(before), average(gains), Math.min(...gains)];
    rows.push([name, String(gains.length), ...figures.map((value) => value.toFixed(2))]);
  }
  printTable("Real photos", ["photos", "count", "input, dB", "gain", "least gain"], rows);
}
