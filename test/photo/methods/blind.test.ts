import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { withSobel } from "../../../bench/photo/ablations/blind.js";
import { shiftedPsnr } from "../../../bench/photo/scores.js";
import { loadGrey, twoDigits, upTo } from "../../../bench/photo/shots.js";
import { dataPath } from "../../../bench/support.js";
import { kernelError } from "../../../models/train/data-fit-gradient.js";
import { borderMask, coarseToFine } from "../../../src/deconvolution/blind/coarse-to-fine.js";
import { hyperLaplacian } from "../../../src/deconvolution/hyper-laplacian.js";
import { correlate, fitKernel } from "../../../src/deconvolution/kernel-fit.js";
import { kernelShape } from "../../../src/deconvolution/kernel-shapes.js";
import { centred, impulse, kernelOf, middleTap, rescaled, tapsOf } from "../../../src/deconvolution/kernel.js";
import { dot, mean, multiply, scale } from "../../../src/imaging/core/arithmetic.js";
import { dotRows, rowsOf } from "../../../src/imaging/core/matrices.js";
import { createPlane } from "../../../src/imaging/core/plane.js";
import { padWithZeros } from "../../../src/imaging/core/tiling.js";
import { learnedNumbers, learnedTables } from "../../../src/imaging/nn/onnx.js";
import { convolve } from "../../../src/imaging/operators/filter-bank.js";
import { boxMax } from "../../../src/imaging/operators/filters.js";
import { Deconvolver } from "../../../src/imaging/solvers/deconvolver.js";
import { periodicGradient } from "../../../src/imaging/solvers/priors.js";
import { costOfKernels } from "../../../src/photo/kernel-selection.js";
import { classPrior } from "../../../src/photo/methods/blind/class-prior.js";
import { dataFit, weightedFitData } from "../../../src/photo/methods/blind/data-fit.js";
import { dublid, runLayers } from "../../../src/photo/methods/blind/dublid.js";
import { lmd, raised, summedDifferences, windowWinners } from "../../../src/photo/methods/blind/lmd.js";
import { measureProjections, projectionEquations } from "../../../src/photo/methods/blind/projections.js";
import { radonMap } from "../../../src/photo/methods/blind/radon-map.js";
import { invertProjections, radon } from "../../../src/photo/methods/blind/radon.js";
import { lowRank, schatten, shrinkByPower } from "../../../src/photo/methods/blind/schatten.js";
import { sgf } from "../../../src/photo/methods/blind/sgf.js";
import { adaptFilters, solveField } from "../../../src/photo/methods/non-blind/parts/super-gaussian-field.js";
import { photoMethods } from "../../../src/photo/methods/registry.js";
import { discs, print } from "../../support/photo/scenes.js";
import { blurred, decibels, hook, noisy, similarity } from "../../support/photo/stills.js";
import { largestGap, noisePlane, planeOf, sumOver } from "../../support/planes.js";

const scene = discs(160);
const shake = hook(11, 0.5);
const shaken = noisy(blurred(scene, shake), 0.004);
const scoreUnder = ({ kernel, kernelNoise = 0 }, photo, noise) =>
  shiftedPsnr(hyperLaplacian({ blurred: photo }, kernel, { noise: Math.max(noise, kernelNoise), effort: 1 }), scene);
const halfTurn = (kernel) => ({ ...kernel, data: kernel.data.toReversed() });

/** The solver after one image step under the true kernel. */
function stepped(step, photo = shaken) {
  const solver = new Deconvolver({ blurred: photo }, shake);
  return { solver, gradients: step(solver, 0.8, shake) };
}

test.each(["lmd", "sgf", "schatten", "data-fit", "radon-map"])("%s finds a curved kernel", (id) => {
  const { kernel, verdict } = photoMethods[id].estimate(shaken);
  expect(verdict).toBe("blurred");
  expect(similarity(kernel, shake)).toBeGreaterThan(0.8);
});

test("the true kernel costs less than its half-turn, a wider one, or a part of it", () => {
  const part = centred(kernelOf(tapsOf(shake).filter(({ x }) => x < 2)));
  const [truth, ...others] = costOfKernels(shaken, [shake, halfTurn(shake), rescaled(shake, 1.3), part]);
  expect(truth).toBeLessThan(Math.min(...others));
});

describe("lmd", () => {
  test("its linear form raises each window's largest difference by just what is asked", () => {
    const picture = noisePlane(90, 70, 1);
    const before = summedDifferences(picture);
    const winners = windowWinners(before);
    expect(winners.size).toBeGreaterThan(3);
    for (const at of winners)
      expect(summedDifferences(raised(picture, [at], 0.01)).data[at] - before.data[at]).toBeCloseTo(0.01, 4);
  });

  test("leaves a larger local maximum difference than the same solve with no rise", () => {
    const [withIt, without] = [lmd, (...given) => lmd(...given, 0)].map((step) =>
      mean(boxMax(summedDifferences(stepped(step).solver.inside()), 17)),
    );
    expect(withIt).toBeGreaterThan(without);
  });
});

describe("schatten", () => {
  test.each([0.05, 0.3, 0.5, 2])("shrinking %f matches a search", (value) => {
    const cost = (sigma) => (sigma - value) ** 2 / 2 + 0.2 * sigma ** 0.9;
    const best = Array.from({ length: 2001 }, (_, i) => i / 1000).reduce((a, b) => (cost(b) < cost(a) ? b : a));
    expect(shrinkByPower(value, 0.2)).toBeCloseTo(best, 2);
  });

  test("its low-rank term keeps texture and noise out of the cartoon", () => {
    const grainy = noisy(blurred(noisy(scene, 0.05, 2), shake), 0.02);
    expect(decibels(lowRank(noisy(scene, 0.02)), scene)).toBeGreaterThan(decibels(noisy(scene, 0.02), scene) + 2);
    const steps = [schatten, (...given) => schatten(...given, (picture) => picture)];
    const [withIt, without] = steps.map((step) => {
      const { solver, gradients } = stepped(step, grainy);
      return decibels(solver.inside(gradients.sharp[0]), periodicGradient(scene)[0]);
    });
    expect(withIt).toBeGreaterThan(without + 0.1);
  });
});

describe("sgf", () => {
  const start = learnedTables("sgf").filters[0];

  test("its filters stay orthonormal, and the first learns to ignore stripes that every frozen one sees", () => {
    const stripes = planeOf(
      48,
      48,
      (x, y) => Math.sin((Math.PI * (x + 2 * y)) / 3) + Math.sin((Math.PI * (x + 2 * y)) / 8),
    );
    const bank = adaptFilters(start, stripes, Array(8).fill(createPlane(stripes, 1)));
    expect(
      largestGap(
        dotRows(bank, bank),
        planeOf(8, 8, (x, y) => Number(x === y)),
      ),
    ).toBeLessThan(1e-3);
    const energies = (filters) => convolve([stripes], filters).map((response) => dot(response, response));
    expect(energies(rowsOf(bank, 0))[0]).toBeLessThan(0.01 * Math.min(...energies(start)));
  });

  test("sharpens under the true kernel", () => {
    expect(decibels(stepped(sgf()).solver.inside(), scene)).toBeGreaterThan(decibels(shaken, scene) + 3);
  });

  test("under heavy noise it finds a better kernel by measuring that noise", () => {
    const grainy = noisy(blurred(scene, shake), 0.06);
    const [measured, fixed] = [true, false].map((learnsNoise) =>
      scoreUnder(coarseToFine(grainy, sgf({ learnsNoise })), grainy, 0.07),
    );
    expect(measured).toBeGreaterThan(fixed + 0.3);
  });

  test("given the kernel, a variance for each response beats one for each filter", () => {
    const [own, shared] = [false, true].map((isGaussian) =>
      decibels(solveField({ blurred: shaken }, shake, { noise: 0.004, effort: 1 }, isGaussian), scene),
    );
    expect(own).toBeGreaterThan(shared + 1);
  });
});

describe("data-fit", () => {
  const { solver } = stepped(dataFit());
  const { sharp, blurred: seen } = weightedFitData([1, 1, 1, 1, 1, 1], solver);
  const trusted = padWithZeros(borderMask(shaken, shake), solver.sharp);
  const equations = sharp.map((plane, i) => correlate([multiply(plane, trusted)], [seen[i]], shake));
  const errorUnder = (weights) => kernelError(equations, weights, 0.02 * middleTap(equations[1].auto), shake);

  test("the gradients that train it match finite differences", () => {
    const weights = [0, 0.2, 0.2, 0.2, 0.2, 0.2];
    for (const i of [1, 3, 5]) {
      const [up, down] = [0.01, -0.01].map((step) => errorUnder(weights.with(i, 0.2 + step)).error);
      expect((up - down) / 0.02 / errorUnder(weights).gradient[i]).toBeCloseTo(1, 1);
    }
  });

  test("its weights give a better kernel than the plain misfit", () => {
    expect(errorUnder(learnedNumbers("data-fit")).error).toBeLessThan(errorUnder([1, 0, 0, 0, 0, 0]).error / 2);
  });
});

describe("the projections", () => {
  const lopsided = centred(
    kernelOf([
      ...tapsOf(hook(9, 0.4)),
      ...tapsOf(kernelShape("gauss:0.8")).map((tap) => ({ ...tap, x: tap.x + 3, weight: tap.weight / 2 })),
    ]),
  );
  const chartOf = (isDark) =>
    noisy(
      blurred(
        planeOf(200, 200, (x, y) => (isDark((x % 100) - 50, (y % 100) - 50) ? 0.2 : 0.8)),
        lopsided,
      ),
      0.005,
    );
  const rings = chartOf((x, y) => Math.hypot(x, y) < 34);

  test("radon reads a lopsided kernel off edges, and does worse if the profiles are not centred", () => {
    const found = similarity(invertProjections(rings, 8), lopsided);
    expect(found).toBeGreaterThan(0.85);
    expect(found).toBeGreaterThan(similarity(invertProjections(rings, 8), halfTurn(lopsided)) + 0.05);
    expect(found).toBeGreaterThan(similarity(invertProjections(rings, 8, false), lopsided));
  });

  test("in radon-map they move the kernel away from the no-blur solution, which fits the picture alone", () => {
    const start = impulse(8);
    const { addConstraints } = radonMap()(new Deconvolver({ blurred: rings }, start), 1, start);
    const gradients = [scale(noisePlane(64, 64, 1), 2, -1)];
    const content = correlate(gradients, gradients, start);
    const [withThem, without] = [addConstraints(content), content].map((equations) =>
      middleTap(fitKernel(equations, start, { ridge: 0, steps: 100 })),
    );
    expect(without).toBeCloseTo(1, 2);
    expect(withThem).toBeLessThan(0.95);
  });

  test("radon-map fills in the angles that have no edges", () => {
    const squares = chartOf((x, y) => Math.max(Math.abs(x), Math.abs(y)) < 25);
    const alone = fitKernel(projectionEquations(measureProjections(squares, 8), impulse(8)), impulse(8), {
      ridge: 0.02,
      steps: 150,
    });
    expect(similarity(photoMethods["radon-map"].estimate(squares).kernel, lopsided)).toBeGreaterThan(
      similarity(alone, lopsided) + 0.03,
    );
  });
});

test.each([
  ["radon", radon],
  ["dublid", dublid],
])("the rough kernel of %s is removed gently enough to gain", (_, estimate) => {
  expect(scoreUnder(estimate(shaken), shaken, 0.004)).toBeGreaterThan(shiftedPsnr(shaken, scene) + 1);
});

describe("dublid", () => {
  test("gives the kernel that PyTorch gave", () => {
    const probe = planeOf(96, 96, (x, y) => Math.tanh(2 * Math.sin(x / 5 + y / 9) * Math.cos(y / 4 - (x * x) / 900)));
    const saved = JSON.parse(readFileSync("test/fixtures/dublid-kernel.json", "utf8"));
    expect(largestGap(runLayers(probe), { data: saved, width: 31, height: 31 })).toBeLessThan(1e-3);
  });

  test("its learned filters find a streak better than Sobel's do", () => {
    const streak = kernelShape("motion:9,25");
    const model = learnedTables("dublid");
    const [learned, fixed] = [model, withSobel(model)].map((tables) =>
      similarity(runLayers(noisy(blurred(scene, streak), 0.004), tables), streak),
    );
    expect(learned).toBeGreaterThan(Math.max(fixed, similarity(impulse(), streak)) + 0.05);
  });
});

test.skipIf(!dataPath("faces"))(
  "class-prior finds a stranger's shake from faces, and not from print (needs the test data)",
  async () => {
    const face = (person, pose) => loadGrey(dataPath("faces", `s${twoDigits(person)}-${twoDigits(pose)}.png`));
    const faces = await Promise.all(upTo(20).flatMap((person) => upTo(4).map((pose) => face(person, pose))));
    const pages = upTo(20).map((seed) => print(100, seed));
    const strangers = await Promise.all([21, 22, 23, 24].map((person) => face(person, 1)));
    const gainOf = (truth, examples) => {
      const photo = noisy(blurred(truth, shake), 0.004);
      const { kernel, kernelNoise } = classPrior(photo, examples);
      const result = hyperLaplacian({ blurred: photo }, kernel, { noise: kernelNoise, effort: 1 });
      return shiftedPsnr(result, truth) - shiftedPsnr(photo, truth);
    };
    const [fromFaces, fromPrint] = [faces, pages].map(
      (examples) => sumOver(4, (i) => gainOf(strangers[i], examples)) / 4,
    );
    expect(fromFaces).toBeGreaterThan(Math.max(0, fromPrint) + 0.3);
    expect(classPrior(strangers[0], faces).verdict).toBe("sharp");
  },
);
