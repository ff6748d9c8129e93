import { describe, expect, test } from "vitest";
import { photonsOf } from "../../../bench/photo/degradations.js";
import { kernelShape } from "../../../src/deconvolution/kernel-shapes.js";
import { absolute, combine, dot, mean, multiply, ramp, scale, subtract } from "../../../src/imaging/core/arithmetic.js";
import { rowsOf } from "../../../src/imaging/core/matrices.js";
import { createPlane } from "../../../src/imaging/core/plane.js";
import { learnedTables } from "../../../src/imaging/nn/onnx.js";
import { gaussian } from "../../../src/imaging/operators/filters.js";
import { gradientPower } from "../../../src/imaging/operators/fourier.js";
import { Deconvolver } from "../../../src/imaging/solvers/deconvolver.js";
import { fitMixture, NoisyMixture, shippedMixture } from "../../../src/imaging/solvers/gaussian-mixture.js";
import { shrinkVariation } from "../../../src/imaging/solvers/priors.js";
import { warnUnlessDisc, deconvolveDisc } from "../../../src/photo/methods/non-blind/deformable.js";
import { foeGd, foeGdModel } from "../../../src/photo/methods/non-blind/foe-gd.js";
import { foeHq } from "../../../src/photo/methods/non-blind/foe-hq.js";
import { gibbs } from "../../../src/photo/methods/non-blind/gibbs.js";
import { colourModel, placeOnLine } from "../../../src/photo/methods/non-blind/parts/colour-model.js";
import { gaussianStart, warmStart } from "../../../src/photo/methods/non-blind/parts/gaussian-start.js";
import { densityOf, fitGaussians, likelihoodOf } from "../../../src/photo/methods/non-blind/parts/photon-likelihood.js";
import { pdnet } from "../../../src/photo/methods/non-blind/pdnet.js";
import { classify, pnpGmm } from "../../../src/photo/methods/non-blind/pnp-gmm.js";
import { rgdn } from "../../../src/photo/methods/non-blind/rgdn.js";
import { priorGradient, sharpPrior } from "../../../src/photo/methods/non-blind/sharp-prior.js";
import { PRIORS, twoColour } from "../../../src/photo/methods/non-blind/two-colour.js";
import { runStages, vem } from "../../../src/photo/methods/non-blind/vem.js";
import { discs, face, print } from "../../support/photo/scenes.js";
import { blurred, decibels, hook, mapped, noisy } from "../../support/photo/stills.js";
import { planeOf, random, sumOver } from "../../support/planes.js";
import { texture } from "../../support/video/footage.js";

const scene = gaussian(discs(96), 0.5);
const shake = hook(9, 0.5);
const shotOf = (truth, noise, kernel = shake) => ({ blurred: noisy(blurred(truth, kernel), noise) });
const shot = shotOf(scene, 0.01);
const usual = { noise: 0.01, effort: 1 };
const scoreOf = (result) => decibels(result, scene);
const startScore = scoreOf(gaussianStart(shot, shake, 0.01).solver.inside());

test("vem judges the noise for itself, does as well as when it is told, and loses if held to another level", () => {
  for (const noise of [0.01, 0.03, 0.05]) {
    const own = shotOf(scene, noise);
    const unaware = { noise: 0.005, effort: 1 };
    const solver = warmStart(own, shake, noise);
    expect(Math.abs(runStages(solver, { ...unaware, noise: noise / 3 }) / noise - 1)).toBeLessThan(0.4);
    const told = (level) => scoreOf(vem(own, shake, { noise: level, effort: 1, isNoiseGiven: true }));
    expect(scoreOf(solver.inside())).toBeGreaterThan(Math.max(told(noise) - 0.3, noise === 0.05 ? told(0.01) + 1 : 0));
  }
});

test("foe-hq weighs edges less than flat ground, and beats every constant weight", () => {
  const { weights } = learnedTables("foe-hq");
  for (const tables of weights) expect(rowsOf(tables, 0).data.at(-2)).toBeLessThan(tables.data[0] / 4);
  const constant = [0.03, 0.1, 0.3, 1].map((weight) =>
    scoreOf(foeHq(shot, shake, usual, [createPlane(weights[0], weight)])),
  );
  expect(scoreOf(foeHq(shot, shake, usual))).toBeGreaterThan(Math.max(...constant) + 0.5);
});

test("foe-gd beats its start, its steps with no experts, and its first step repeated", () => {
  const model = foeGdModel(usual.noise);
  const repeated = Object.fromEntries(Object.entries(model).map(([name, steps]) => [name, steps.map(() => steps[0])]));
  const plain = { ...model, influences: model.influences.map((tables) => createPlane(tables)) };
  const others = [repeated, plain].map((tables) => scoreOf(foeGd(shot, shake, usual, tables)));
  expect(scoreOf(foeGd(shot, shake, usual))).toBeGreaterThan(Math.max(startScore, ...others) + 0.3);
});

test("pdnet beats its layers with no filters, and total variation, on texture under a noisy box", () => {
  const truth = texture(96, 96, 1);
  const box = createPlane({ width: 3, height: 3 }, 1 / 9);
  const noise = 15 / 255;
  const model = learnedTables("pdnet");
  const own = shotOf(truth, noise, box);
  const variation = [0.005, 0.01, 0.02, 0.04].map((weight) => {
    const solver = new Deconvolver(own, box);
    const duals = [createPlane(solver.sharp), createPlane(solver.sharp)];
    for (let round = 0; round < 40; round++)
      solver.solve(shrinkVariation(solver.sharp, duals, 0.05), gradientPower(solver.sharp), weight / 0.05);
    return decibels(solver.inside(), truth);
  });
  const [learned, bare] = [model, { ...model, filters: model.filters.map((bank) => createPlane(bank)) }].map((tables) =>
    decibels(pdnet(own, box, { noise, effort: 1 }, tables), truth),
  );
  expect(learned).toBeGreaterThan(Math.max(bare + 0.5, ...variation));
});

test("rgdn goes on gaining past its fifth step, and beats the best of 30 plain ones", () => {
  const { solver } = gaussianStart(shot, shake, 0.01);
  const plain = Array.from({ length: 30 }, () =>
    scoreOf(solver.inside(combine(solver.sharp, 1, solver.gradient(solver.sharp), -1, solver.sharp))),
  );
  expect(scoreOf(rgdn(shot, shake, usual))).toBeGreaterThan(
    Math.max(Math.max(...plain) + 0.5, scoreOf(rgdn(shot, shake, { ...usual, effort: 5 / 12 }))),
  );
});

describe("pnp-gmm", () => {
  const [generic, text] = ["generic", "text"].map(shippedMixture);
  const under = (truth, mixture) =>
    decibels(pnpGmm(shotOf(truth, 0.01), shake, { ...usual, effort: 0.5 }, [mixture]), truth);

  test("each class's mixture beats the generic one on its own class", () => {
    const faces = fitMixture(Array.from({ length: 8 }, (_, i) => face(i + 1)));
    expect(under(print(80, 1), text)).toBeGreaterThan(under(print(80, 1), generic));
    expect(under(face(99), faces)).toBeGreaterThan(under(face(99), generic) + 0.3);
  });

  test("the two halves of a montage pick their own classes", () => {
    const page = print(96, 1);
    const photo = texture(96, 96, 1);
    const montage = noisy(
      mapped(page, (value, x, y) => (x < 48 ? photo.data[96 * y + x] : value)),
      0.02,
    );
    const { data } = classify(
      montage,
      [generic, text].map((mixture) => new NoisyMixture(mixture, 0.02 ** 2)),
    );
    expect(data.filter((label, i) => label === Number(i % 12 >= 6)).length / data.length).toBeGreaterThan(0.8);
  });
});

describe("sharp-prior", () => {
  test("with a linear restorer, its mean step is E[HᵀH (1 − RH)] x, over the whole family", () => {
    const wave = planeOf(64, 16, (x) => Math.cos((Math.PI * (x + 0.5)) / 4));
    const passes = (alpha) => 1 - alpha + alpha * Math.exp(-0.5 * ((3 * Math.PI) / 4) ** 2);
    const wiener = (alpha) => passes(alpha) / (passes(alpha) ** 2 + 0.5);
    const next = random(1);
    const found =
      sumOver(300, () =>
        dot(
          priorGradient(wave, next, (degraded, alpha) => scale(degraded, wiener(alpha))),
          wave,
        ),
      ) /
      300 /
      dot(wave, wave);
    const due = (alpha) => passes(alpha) ** 2 * (1 - wiener(alpha) * passes(alpha));
    expect(found).toBeCloseTo(sumOver(6, (i) => due((i + 1) / 10)) / 6, 2);
  });

  test("beats the same steps with no restorer", () => {
    expect(scoreOf(sharpPrior(shot, shake, usual))).toBeGreaterThan(
      scoreOf(sharpPrior(shot, shake, usual, (degraded) => degraded)) + 1,
    );
  });
});

test("two-colour draws the colours near edges towards their two centres, and eases off where the user marks structure", () => {
  const graphic = [0.8, 0.3, -0.6].map((gain) => mapped(discs(64), (value) => 0.5 + gain * (value > 0.5 ? 0.4 : -0.4)));
  const shots = graphic.map((plane, c) => ({ blurred: noisy(blurred(plane, shake), 0.025, c + 1) }));
  const options = { noise: 0.025, effort: 1 };
  const edges = ramp(colourModel(graphic).distance, 0.1, 0.2);
  const [withIt, without] = [PRIORS, { ...PRIORS, alongLine: 0, offLine: 0 }].map((priors) =>
    twoColour(shots, shake, options, priors),
  );
  const astray = (colours) => dot(absolute(placeOnLine(colours, colourModel(colours))), edges);
  expect(astray(withIt)).toBeLessThan(0.95 * astray(without));
  const roughness = ([red]) => mean(absolute(subtract(red, gaussian(red, 1))));
  expect(roughness(twoColour(shots, shake, { ...options, structure: createPlane(edges, 1) }))).toBeGreaterThan(
    1.1 * roughness(withIt),
  );
});

describe("gibbs", () => {
  test("three Gaussians fit a photon likelihood better than one", () => {
    const curve = likelihoodOf(35 / 255, { gain: 2 / 255, floor: (10 / 255) ** 2 });
    const divergence = (count) => {
      const bumps = fitGaussians(curve, count);
      const fit = curve.lights.map((light) => sumOver(count, (m) => densityOf(bumps[m], light)));
      const all = sumOver(fit.length, (i) => fit[i]);
      return sumOver(fit.length, (i) => curve.chances[i] * Math.log((curve.chances[i] * all) / fit[i] + 1e-300));
    };
    expect(divergence(3)).toBeLessThan(divergence(1) / 2);
  });

  test("beats one constant noise on a dark and bright scene, beats one sweep, and is least sure where it is bright", () => {
    const truth = mapped(discs(64), (value, x) => (x < 32 ? 0.15 * value : value));
    const soft = kernelShape("gauss:1.2");
    const gain = 5 / 255;
    const own = { blurred: photonsOf(blurred(truth, soft), gain, random(1)) };
    let spread;
    const flat = { noise: Math.sqrt(gain * mean(truth)), effort: 0.5 };
    const photon = { ...flat, noiseModel: { gain, floor: 0 } };
    const result = gibbs(own, soft, { ...photon, onUncertainty: (plane) => (spread = scale(plane, 1).data.slice()) });
    const dark = { left: 0, top: 0, width: 28, height: 64 };
    expect(decibels(result, truth, dark)).toBeGreaterThan(decibels(gibbs(own, soft, flat), truth, dark) + 0.3);
    expect(decibels(result, truth)).toBeGreaterThan(decibels(gibbs(own, soft, { ...photon, effort: 0.01 }), truth));
    expect(sumOver(spread.length, (i) => (i % 64 < 32 ? -1 : 1) * spread[i])).toBeGreaterThan(0);
  });
});

test("deformable gains far from its reference, and not with a wrong size or without its deformer", () => {
  const [far, reference] = [6, 3].map((radius) => shotOf(scene, 0.005, kernelShape(`disc:${radius}`)).blurred);
  const right = deconvolveDisc(far, 6);
  const wrong = [deconvolveDisc(far, 2), deconvolveDisc(far, 6, 0)];
  const home = deconvolveDisc(reference, 3, 0).latent;
  const distance = ({ latent }) =>
    sumOver(home.length, (i) => mean(multiply(subtract(latent[i], home[i]), subtract(latent[i], home[i]))));
  expect(scoreOf(right.sharp)).toBeGreaterThan(Math.max(scoreOf(far), ...wrong.map(({ sharp }) => scoreOf(sharp))) + 1);
  expect(distance(right)).toBeLessThan(Math.min(...wrong.map(distance)));
  expect([kernelShape("disc:4.5"), shake].map(warnUnlessDisc)).toEqual([
    undefined,
    expect.stringContaining("only knows discs"),
  ]);
});
