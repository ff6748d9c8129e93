// The scores of `burst` and `pair` in docs/photos.md.
import { readdirSync } from "node:fs";
import sharp from "sharp";
import { centred, kernelOf } from "../../src/deconvolution/kernel.js";
import { add, mapPlane } from "../../src/imaging/core/arithmetic.js";
import { variance } from "../../src/imaging/core/metrics.js";
import { createPlane, type Plane } from "../../src/imaging/core/plane.js";
import { normalPlane, type Random, seededRandom } from "../../src/imaging/core/random.js";
import { pasteRegion } from "../../src/imaging/core/regions.js";
import { tilesOf, wholeOf } from "../../src/imaging/core/tiling.js";
import { blurRegion } from "../../src/imaging/operators/blur.js";
import { average, dataPath, ffmpeg, printTable } from "../support.js";
import { shiftedPsnr } from "./scores.js";
import { loadGrey, ShotFolder, upTo } from "./shots.js";

interface ExposurePair {
  readonly long: string;
  readonly short: string;
  readonly truth: Plane;
}

/** The synthetic set-up of Tallón et al. 2013. The paper does not give its kernels, so ours are random. */
const TALLON = { width: 800, height: 600, blockSide: 200, shakeLength: 13, gamma: 2.2, darkening: 64, snrDb: 10 };
const TALLON_PHOTOS = 4;
/** Among the poster's frames. */
const SHARPEST = 4;

/** A path of that length whose heading drifts at random. */
function randomShake(length: number, random: Random): Plane {
  const steps = 8 * length;
  let heading = 2 * Math.PI * random();
  let x = 0;
  let y = 0;
  const taps = Array.from({ length: steps }, () => {
    heading += random() - 0.5;
    x += (length / steps) * Math.cos(heading);
    y += (length / steps) * Math.sin(heading);
    return { x, y, weight: 1 };
  });
  return centred(kernelOf(taps));
}

async function tallonPair(shots: ShotFolder, photo: string, random: Random): Promise<ExposurePair> {
  const { width, height, blockSide, shakeLength, gamma, darkening, snrDb } = TALLON;
  const truth = await loadGrey(await sharp(photo).resize(width, height).png().toBuffer());
  const long = createPlane(truth);
  for (const block of tilesOf(truth, blockSide)) {
    pasteRegion(long, blurRegion(truth, randomShake(shakeLength, random)), wholeOf(truth), block);
  }
  const dark = mapPlane(truth, (i) => truth.data[i] ** gamma / darkening);
  const noisy = add(dark, normalPlane(dark, random, Math.sqrt(variance(dark) / 10 ** (snrDb / 10))));
  const short = mapPlane(noisy, (i) => Math.max(0, noisy.data[i]) ** (1 / gamma));
  return { long: await shots.save(long), short: await shots.save(short), truth };
}

async function pairRow(shots: ShotFolder, name: string, pairs: readonly ExposurePair[]): Promise<string[]> {
  const before: number[] = [];
  const after: number[] = [];
  for (const { long, short, truth } of pairs) {
    before.push(shiftedPsnr(await loadGrey(long), truth));
    after.push(shiftedPsnr(await shots.run(["pair", long, short]), truth));
  }
  const leastGain = Math.min(...after.map((score, i) => score - before[i]));
  return [name, ...[average(before), average(after), leastGain].map((value) => value.toFixed(2))];
}

/** Shifted by up to 12 pixels and turned by up to a degree. Bilinear interpolation softens it too. */
function movedFrame(shots: ShotFolder, frame: string, random: Random): string {
  const [x, y, angle] = [12, 12, Math.PI / 180].map((most) => most * (2 * random() - 1));
  const shift = `perspective=${[0, 1, 2, 3].map((i) => `${x}+W*${i % 2}:${y}+H*${i >> 1}`).join(":")}`;
  const path = shots.newPath();
  ffmpeg("-i", frame, "-vf", `format=gbrp,${shift}:interpolation=cubic,rotate=${angle}`, path);
  return path;
}

async function burstRows(shots: ShotFolder, poster: string): Promise<string[][]> {
  const truth = await loadGrey(`${poster}/tripod.jpg`);
  const frames = readdirSync(`${poster}/frames`)
    .sort()
    .map((name) => `${poster}/frames/${name}`);
  const scoreOf = async (path: string): Promise<number> => shiftedPsnr(await loadGrey(path), truth);
  const bestFrame = Math.max(...(await Promise.all(frames.map(scoreOf)))).toFixed(2);
  const merged = async (...words: string[]): Promise<number> =>
    shiftedPsnr(await shots.run(["burst", ...words]), truth);
  const byReference: number[] = [];
  for (const number of upTo(frames.length)) byReference.push(await merged(...frames, "--reference", String(number)));
  const random = seededRandom(1);
  const moved = frames.map((frame, i) => (i === SHARPEST ? frame : movedFrame(shots, frame, random)));
  return [
    ["`burst`, poster", bestFrame, (await merged(...frames)).toFixed(2), ""],
    ["with the worst reference", bestFrame, Math.min(...byReference).toFixed(2), ""],
    ["with the other frames shifted and turned", bestFrame, (await merged(...moved)).toFixed(2), ""],
    ["the authors' result, poster", bestFrame, (await scoreOf(`${poster}/fba-authors.jpg`)).toFixed(2), ""],
  ];
}

export async function benchMerging(folder: string): Promise<void> {
  const poster = dataPath("burst/poster");
  const synthetic = dataPath("pairs/synthetic");
  const photos = dataPath("train/photos");
  if (!poster || !synthetic || !photos) {
    return console.log("\nBursts and pairs are skipped: UNSMEAR_DATA holds no burst, pairs and train/photos.");
  }
  const shots = new ShotFolder(folder);
  const mustaniemi: ExposurePair[] = [];
  for (const name of readdirSync(synthetic).filter((name) => name.endsWith("-long.png"))) {
    const pathOf = (kind: string): string => `${synthetic}/${name.replace("long", kind)}`;
    mustaniemi.push({ long: pathOf("long"), short: pathOf("short"), truth: await loadGrey(pathOf("sharp")) });
  }
  const random = seededRandom(1);
  const clic = readdirSync(photos).filter((name) => name.startsWith("clic"));
  const tallon: ExposurePair[] = [];
  for (const name of clic.sort().slice(0, TALLON_PHOTOS))
    tallon.push(await tallonPair(shots, `${photos}/${name}`, random));

  printTable(
    "Bursts and pairs, dB",
    ["work", "input", "result", "least gain"],
    [
      ...(await burstRows(shots, poster)),
      await pairRow(shots, "`pair`, Mustaniemi et al. 2020", mustaniemi),
      await pairRow(shots, "`pair`, the set-up of Tallón et al. 2013", tallon),
    ],
  );
}
