// Anwar 2018, chapter 5: a chain of identity-mapping modules predicts the noise, whatever its level.
import { add, scale } from "../core/arithmetic.js";
import { rowsOf, stacked, transposed } from "../core/matrices.js";
import { type Plane, recycling } from "../core/plane.js";
import { cutRegion } from "../core/regions.js";
import { wholeOf } from "../core/tiling.js";
import { onnxModel } from "./onnx.js";

const halfTurned = (plane: Plane): Plane => ({ ...plane, data: plane.data.toReversed() });
const upsideDown = (plane: Plane): Plane =>
  stacked(Array.from({ length: plane.height }, (_, y) => rowsOf(plane, y)).reverse());
/** Each undoes itself. The bits of a view's number say which it takes, which gives all eight turns and flips. */
const FLIPS = [halfTurned, transposed, upsideDown];

function denoiseView(noisy: Plane, view: number): Plane {
  const flips = FLIPS.filter((_, bit) => (view >> bit) & 1);
  const { clean } = onnxModel("cimm")({ noisy: flips.reduce((plane, flip) => flip(plane), noisy) });
  return flips.reduceRight((plane, flip) => flip(plane), clean[0]);
}

/** The mean over several `views` of the picture, as in the thesis. */
export function cimm(noisy: Plane, views = 2 ** FLIPS.length): Plane {
  return recycling(() => {
    const even = cutRegion(noisy, {
      left: 0,
      top: 0,
      width: noisy.width + (noisy.width % 2),
      height: noisy.height + (noisy.height % 2),
    });
    const results = Array.from({ length: views }, (_, view) => recycling(() => denoiseView(even, view)));
    return cutRegion(
      scale(
        results.reduce((sum, plane) => add(sum, plane)),
        1 / views,
      ),
      wholeOf(noisy),
    );
  });
}
