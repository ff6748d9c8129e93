// Approximates each ring of a picture's frequencies by a sparse mix of examples (Anwar 2018, Eq. 3.6).
import { combine, dot, maxAbs, scale } from "../../../imaging/core/arithmetic.js";
import { dotRows, matrixProduct, rowsOf, stacked } from "../../../imaging/core/matrices.js";
import { sumOf } from "../../../imaging/core/numbers.js";
import { createPlane, type Plane, recycling, scratchPlane } from "../../../imaging/core/plane.js";
import type { Spectrum } from "../../../imaging/operators/fourier.js";

/** Narrower rings have too few frequencies: the examples could then copy the blurred picture. */
const RINGS = 4;
/** The lasso's penalty, as a share of the best example's likeness. */
const SPARSITY = 0.1;

export interface Ring {
  readonly bins: number[];
  /** A row of length 1 for each example. */
  readonly atoms: Plane;
  readonly gram: Plane;
  /** The examples' mean length in this ring. */
  readonly length: number;
}

const lengthOf = (row: Plane): number => Math.sqrt(dot(row, row) + 1e-12);

function rowIn({ re, im }: Spectrum, bins: readonly number[]): Plane {
  const row = scratchPlane({ width: 2 * bins.length, height: 1 });
  bins.forEach((bin, i) => ((row.data[2 * i] = re.data[bin]), (row.data[2 * i + 1] = im.data[bin])));
  return row;
}

export function ringsOf(examples: readonly Spectrum[]): Ring[] {
  const { re, size } = examples[0];
  const members = Array.from({ length: RINGS }, (): number[] => []);
  for (let bin = 1; bin < re.data.length; bin++) {
    const across = Math.floor(bin / re.width) / size.width;
    const frequency = Math.hypot(Math.min(across, 1 - across), (bin % re.width) / size.height);
    members[Math.min(RINGS - 1, Math.floor(2 * frequency * RINGS))].push(bin);
  }
  return members
    .filter((bins) => bins.length > 0)
    .map((bins) =>
      recycling(() => {
        const rows = examples.map((example) => rowIn(example, bins));
        const atoms = stacked(rows.map((row) => scale(row, 1 / lengthOf(row))));
        return { bins, atoms, gram: dotRows(atoms, atoms), length: sumOf(rows.map(lengthOf)) / rows.length };
      }),
    );
}

/** A non-negative lasso, by coordinate descent. It overwrites `likeness`. */
function lasso({ gram }: Ring, likeness: Plane): Plane {
  const weights = createPlane(likeness);
  const least = SPARSITY * maxAbs(likeness);
  for (let sweep = 0; sweep < 6; sweep++) {
    weights.data.forEach((before, i) => {
      weights.data[i] = Math.max(0, before + likeness.data[i] - least);
      if (weights.data[i] !== before) combine(likeness, 1, rowsOf(gram, i), before - weights.data[i], likeness);
    });
  }
  return weights;
}

/** Each ring's mix gets the examples' own strength. A plain fit would be as faint as the blurred picture. */
export function mixOfExamples(picture: Spectrum, rings: readonly Ring[]): Spectrum {
  const re = createPlane(picture.re);
  const im = createPlane(picture.im);
  re.data[0] = picture.re.data[0];
  for (const ring of rings) {
    const fit = matrixProduct(lasso(ring, dotRows(rowIn(picture, ring.bins), ring.atoms)), ring.atoms);
    const mix = scale(fit, ring.length / lengthOf(fit)).data;
    ring.bins.forEach((bin, i) => ((re.data[bin] = mix[2 * i]), (im.data[bin] = mix[2 * i + 1])));
  }
  return { re, im, size: picture.size };
}
