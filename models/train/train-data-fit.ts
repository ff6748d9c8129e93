// Learns the six weights of `data-fit`: npx tsx models/train/train-data-fit.ts DATA, where DATA holds photos/.
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { add, multiply } from "../../src/imaging/core/arithmetic.js";
import { innerBlur } from "../../src/imaging/operators/blur.js";
import { Deconvolver } from "../../src/imaging/solvers/deconvolver.js";
import { gaussian } from "../../src/imaging/operators/filters.js";
import { createPlane, type Plane, recycling } from "../../src/imaging/core/plane.js";
import { normalPlane, seededRandom } from "../../src/imaging/core/random.js";
import { padWithZeros } from "../../src/imaging/core/tiling.js";
import { projectToSimplex } from "../../src/imaging/operators/finite-differences.js";
import { packageFile } from "../../src/package-root.js";
import { borderMask } from "../../src/deconvolution/blind/coarse-to-fine.js";
import { dataFit, weightedFitData } from "../../src/photo/methods/blind/data-fit.js";
import { withStandardContrast } from "../../src/deconvolution/blind/pyramid.js";
import { correlate } from "../../src/deconvolution/kernel-fit.js";
import { centred, kernelOf, middleTap } from "../../src/deconvolution/kernel.js";
import { kernelError } from "./data-fit-gradient.js";

const STEPS = 40;
const BATCH = 12;
const SIDE = 160;
const RATE = 0.05;
const random = seededRandom(1);

function shake(): Plane {
  let x = 0;
  let y = 0;
  let angle = 7 * random();
  const pace = 0.05 + 0.1 * random();
  const path = Array.from({ length: 120 }, () => {
    angle += 0.6 * (random() - 0.5);
    return { x: (x += pace * Math.cos(angle)), y: (y += pace * Math.sin(angle)), weight: 1 };
  });
  return centred(kernelOf(path), 2);
}

/** The sharp picture is found under a kernel that is as soft as a half-finished estimate. Errors are relative. */
function lessonOn(photo: Plane, weights: readonly number[]): ReturnType<typeof kernelError> {
  const truth = shake();
  const clean = innerBlur(truth, photo).apply(photo);
  const blurred = withStandardContrast(add(clean, normalPlane(clean, random, 0.003 * 10 ** random())));
  const solver = new Deconvolver({ blurred }, gaussian(truth, 0.7));
  dataFit(weights)(solver, random(), truth);
  const trusted = padWithZeros(borderMask(blurred, truth), solver.sharp);
  const seen = weightedFitData(
    weights.map(() => 1),
    solver,
  );
  const equations = seen.sharp.map((plane, i) => correlate([multiply(plane, trusted)], [seen.blurred[i]], truth));
  const { error, gradient } = kernelError(equations, weights, 0.02 * middleTap(equations[1].auto), truth);
  return { error: Math.log(error), gradient: gradient.map((derivative) => derivative / error) };
}

const folder = join(process.argv[2], "photos");
const photos: Plane[] = [];
for (const name of readdirSync(folder).sort()) {
  const grey = await sharp(join(folder, name))
    .resize(2 * SIDE, 2 * SIDE)
    .extract({ left: SIDE / 2, top: SIDE / 2, width: SIDE, height: SIDE })
    .greyscale()
    .raw()
    .toBuffer();
  photos.push({ data: Float32Array.from(grey, (value) => value / 255), width: SIDE, height: SIDE });
}

let weights = [0, 0.2, 0.2, 0.2, 0.2, 0.2];
for (let step = 0; step < STEPS; step++) {
  const lessons = Array.from({ length: BATCH }, () =>
    recycling(() => lessonOn(photos[Math.floor(random() * photos.length)], weights)),
  );
  const gradient = weights.map((_, i) => lessons.reduce((sum, lesson) => sum + lesson.gradient[i], 0));
  // The plain misfit stays at 0, where the paper found it: its derivative is wild, and would drown the others.
  const stride = (RATE * (1 - step / STEPS)) / Math.hypot(...gradient.slice(1));
  const moved = weights
    .slice(1)
    .map((weight, i) => createPlane({ width: 1, height: 1 }, weight - stride * gradient[i + 1]));
  projectToSimplex(moved);
  weights = [0, ...moved.map(({ data }) => Number(data[0].toFixed(4)))];
  console.log(
    `step ${step + 1}: log error ${(lessons.reduce((sum, { error }) => sum + error, 0) / BATCH).toFixed(2)}`,
    weights.join(" "),
  );
}
writeFileSync(packageFile("models", "photo", "data-fit.json"), `[${weights.join(", ")}]\n`);
