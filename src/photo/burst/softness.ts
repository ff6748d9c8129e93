// Even the best frames of a burst are a little blurred, and merging them adds the errors of their alignment. What is
// left is close to a Gaussian, whose width can be read from the strongest edges (Zhuo and Sim 2011).
import { add, blend, combine, dot, multiply, ramp, scale, subtract } from "../../imaging/core/arithmetic.js";
import { estimateNoise } from "../../imaging/core/noise.js";
import { type Plane, recycling } from "../../imaging/core/plane.js";
import { lumaOf } from "../../imaging/core/raster.js";
import { clamp } from "../../imaging/core/tiling.js";
import { edgeStrength, gaussian, localPower, smooth } from "../../imaging/operators/filters.js";

export interface Softness {
  /** In pixels squared: how much wider the edges are than in a sharp photo. */
  readonly variance: number;
  /** The local power of the finest detail in the flattest parts, which is noise. */
  readonly noise: number;
}

/** Three in four sharp photos have edges of less variance than this. */
const SHARP_VARIANCE = 0.3;
/** More than this is the lens or the focus, and undoing it would draw halos. */
const MOST_VARIANCE = 0.5;
const AGAINST_NOISE = 0.6;

const FLATTEST = 0.1;

const detailPower = (luma: Plane): Plane => localPower(subtract(luma, gaussian(luma, 1)), 3);

export function softnessOf(luma: Plane): Softness {
  return recycling(() => {
    const steepness = (picture: Plane): number => {
      const edges = edgeStrength(picture);
      const squares = multiply(edges, edges);
      return dot(squares, squares) + 1e-12;
    };
    // Across an edge of deviation σ, the fourth powers of the gradient sum to a multiple of 1/σ³.
    const calm = gaussian(luma, AGAINST_NOISE);
    const ratio = (steepness(calm) / steepness(gaussian(calm, 1))) ** (2 / 3);
    const variance = 1 / (ratio - 1) - AGAINST_NOISE ** 2;
    const powers = detailPower(luma)
      .data.filter((power, i) => i % 13 === 0 && power > 0)
      .sort();
    // A scene may have no flat part.
    const noise = Math.min(powers[Math.floor(FLATTEST * powers.length)] ?? 0, (2 * estimateNoise(luma)) ** 2);
    return { variance: clamp(variance - SHARP_VARIANCE, 0, MOST_VARIANCE), noise };
  });
}

/** Only luma changes. It is sharpened where its detail stands above the noise. */
export function withoutSoftness(colours: readonly Plane[], { variance, noise }: Softness): Plane[] {
  return recycling(() => {
    const taps = Float32Array.of(1 - variance / 2, variance / 4);
    const softened = (plane: Plane): Plane => smooth(smooth(plane, taps), taps);
    const luma = lumaOf(colours);
    const lost = subtract(luma, softened(luma));
    const aboveNoise = ramp(detailPower(luma), 2 * noise, 8 * noise + 1e-12);
    // Accumulation favours the strongest grain too, so that is softened.
    const change = blend(scale(lost, -1), combine(lost, 1.5, softened(lost), -0.5), aboveNoise);
    return colours.map((plane) => add(plane, change));
  });
}
