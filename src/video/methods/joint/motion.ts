// The flow step (Eq. 5.11 to 5.14). The flow must match the latent frames and, since it defines the kernel, also
// explain the blur.
import { addProduct, scale, subtract } from "../../../imaging/core/arithmetic.js";
import { toCoded } from "../../../imaging/core/linear-light.js";
import { recycling } from "../../../imaging/core/plane.js";
import { estimateFlow, refineFlow } from "../../../imaging/motion/flow.js";
import type { Flow } from "../../../imaging/motion/warp.js";
import { gradient } from "../../../imaging/operators/filters.js";
import { pathBlurDerivatives } from "../../../imaging/operators/varying-blur.js";
import type { FrameWindow } from "../../latent.js";
import { type PairMotion, pairOf } from "../../motion/track.js";
import { type JointParams, latentLight, modelOf } from "./model.js";

/**
 * The weight of the blur's residual, relative to the flow's own terms. More does harm: a latent frame fits the flow that
 * it was solved under, so the term holds the flow there.
 */
const BLUR_WEIGHT = 25;

/** The flow from the centre to the frame at `offset`: a patch search, refined under the linearised energy. */
function solveFlow(window: FrameWindow, offset: number, params: JointParams, shrinkage: number): Flow {
  const { latents, centre, format } = window;
  const [latent, other] = [centre, centre + offset].map((index) => latentLight(latents[index], format, shrinkage));
  const from = toCoded(latent);
  const to = toCoded(other);
  const flow = estimateFlow(from, to, { refinements: 2 });

  const { blurred, neighbours, paths, motion, defocus } = modelOf(window, params, shrinkage);
  const index = neighbours.findIndex((neighbour) => neighbour.offset === offset);
  const unmoved = defocus ? defocus.apply(latent) : latent;
  const [perU, perV] = pathBlurDerivatives(paths, index, gradient(unmoved));
  const residual = subtract(motion.apply(unmoved), blurred);
  addProduct(residual, perU, subtract(flow.u, paths.flows[index].u));
  addProduct(residual, perV, subtract(flow.v, paths.flows[index].v));
  const blurTerm = [perU, perV, residual].map((plane) => scale(plane, BLUR_WEIGHT, 0, plane));
  refineFlow(flow, from, to, 2, params.stages.plainFlow ? [] : blurTerm);
  return flow;
}

/** The motion to the next frame, if there is one. */
export function solveMotion(window: FrameWindow, params: JointParams, shrinkage: number): PairMotion | undefined {
  if (window.centre === window.motions.length) return undefined;
  const there = recycling(() => solveFlow(window, 1, params, shrinkage));
  const back = recycling(() => solveFlow({ ...window, centre: window.centre + 1 }, -1, params, shrinkage));
  return pairOf(there, back, shrinkage);
}
