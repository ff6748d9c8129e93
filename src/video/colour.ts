// The network judges luma only. Colour follows it: where it made part of the coarse solve's change to luma, chroma
// gets that same part of its own change. Otherwise fringes would appear just where the network held back.
import { divide, multiply, ramp } from "../imaging/arithmetic.js";
import { boxMean } from "../imaging/filters.js";
import { type Plane, recycling } from "../imaging/plane.js";
import { halve } from "../imaging/resample.js";

const RADIUS = 2;
/** Changes of luma whose square is below this, a third of a grey level, vouch for nothing. */
const FAINT = 2e-6;

/** Scales `chroma`, in place. `proposed` is the half-size change of luma that was solved together with it. */
export function followLuma(chroma: readonly Plane[], proposed: Plane, made: Plane): void {
  recycling(() => {
    const local = (a: Plane, b: Plane): Plane => boxMean(multiply(a, b), RADIUS);
    const share = ramp(divide(local(proposed, halve(made)), local(proposed, proposed), FAINT), 0, 1);
    for (const plane of chroma) multiply(plane, share, plane);
  });
}
