// The pass that `segment` and `motion-field` share. Each frame is deconvolved alone, with the streaks that the default
// method would take as a prior.
import { deconvolveLayers, type LayeredBlur } from "../../deconvolution/varying/layers.js";
import { filterLines } from "../../deconvolution/varying/line-field.js";
import { holdsWindow } from "../../deconvolution/varying/local-spectra.js";
import { drawField } from "../../deconvolution/varying/maps.js";
import { CELL, type Cue, readCue } from "../../deconvolution/varying/spectral-cue.js";
import { add, subtract } from "../../imaging/core/arithmetic.js";
import { codedChange, toLinear } from "../../imaging/core/linear-light.js";
import { estimateNoise } from "../../imaging/core/noise.js";
import { createPlane, type Plane } from "../../imaging/core/plane.js";
import { warp } from "../../imaging/motion/warp.js";
import { shrink, unpool } from "../../imaging/operators/resample.js";
import { TILE_STEP } from "../../imaging/solvers/tile-solve.js";
import { readLuma } from "../frame/planes.js";
import { hasBlur } from "../kernels/has-blur.js";
import { centroidsOf } from "../kernels/kernels.js";
import type { Pass } from "../latent.js";
import { REACH } from "../motion/neighbourhood.js";
import { buildProblem } from "../solve/problem.js";

/** Set high, since a shaky frame's streaks are uneven, and the model's error acts as noise. */
const MIN_NOISE = 0.02;
/** That error gathers at strong edges, so the last solve takes a residual for an outlier early. */
const TERMS = { tolerance: 0.015, smoothness: 0.0016 };
const INPUT_WEIGHT = 0.003;
const EFFORT = 1.5;

export function singleFramePass(findField: (blurred: Plane, noise: number, cue: Cue) => LayeredBlur): Pass {
  return {
    reach: REACH,
    run(window, params) {
      const { frames, centre, format } = window;
      const luma = readLuma(frames[centre].data, format);
      if (!hasBlur(window, params) || !holdsWindow(format)) return { luma };
      const { kernels, scene } = buildProblem(window, { ...params, stages: { ...params.stages, temporal: false } });
      const atPixels = (plane: Plane): Plane => unpool(plane, luma, TILE_STEP);
      const step = Math.max(CELL, 8 * scene.scale);
      const hint = filterLines(kernels.streaks, (plane) => shrink(atPixels(plane), step));
      const noise = Math.max(estimateNoise(luma), MIN_NOISE);
      const field = findField(luma, noise, readCue(luma, hint, step));

      const light = toLinear(luma);
      const anchors = [{ target: light, weight: createPlane(luma, INPUT_WEIGHT), tolerance: 1 }];
      // One frame cannot show which way a streak curves, but the motion does.
      const centroids = centroidsOf(kernels);
      const sag = { u: atPixels(centroids.u), v: atPixels(centroids.v) };
      const curved = { ...field, layers: field.layers.map((layer) => ({ ...layer, sag })) };
      const solved = deconvolveLayers(curved, light, { noise, effort: EFFORT, anchors, terms: TERMS });
      const sharp = add(luma, codedChange(light, subtract(solved, light)));
      // A centred streak leaves the scene at its mean place, and the result should show the middle of the exposure.
      return {
        luma: warp(sharp, sag),
        maps: params.maps ? drawField(field, luma) : undefined,
      };
    },
  };
}
