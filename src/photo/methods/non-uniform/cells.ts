// The frame as a grid of cells, each small enough to have one kernel (Xu, Zheng and Jia 2013, Eq. 13).
import { borderMask, type ImageStep, type KernelFitData } from "../../../deconvolution/blind/coarse-to-fine.js";
import { correlation, type Correlations, doubled } from "../../../deconvolution/kernel-fit.js";
import { impulse } from "../../../deconvolution/kernel.js";
import { type Place, placeOf } from "../../../deconvolution/varying/poses.js";
import { multiply, subtract } from "../../../imaging/core/arithmetic.js";
import { type Plane, recycling } from "../../../imaging/core/plane.js";
import { cutRegion } from "../../../imaging/core/regions.js";
import { grow, padWithZeros, tilesOf, within } from "../../../imaging/core/tiling.js";
import { fft } from "../../../imaging/operators/fourier.js";
import { Deconvolver } from "../../../imaging/solvers/deconvolver.js";

export interface Cell {
  readonly place: Place;
  /** It holds the cell and a margin. */
  readonly solver: Deconvolver;
  /** 1 at the solver's pixels that count towards the kernel. */
  readonly window: Plane;
}

/** A method's image step. It is set up once for a level's cells, and then run in each round under their kernels. */
export type CellStep = (cells: readonly Cell[]) => (kernels: readonly Plane[], maturity: number) => Correlations[];

const MOST_ALONG = 6;
const SHORTEST_SIDE = 28;

/** For kernels of this `radius`. */
export function cellsOf(picture: Plane, radius: number): Cell[] {
  const trusted = borderMask(picture, impulse(Math.ceil(0.6 * radius)));
  const side = Math.max(SHORTEST_SIDE, Math.ceil(Math.max(picture.width, picture.height) / MOST_ALONG));
  return tilesOf(picture, side).map((region) => {
    const outer = grow(region, Math.ceil(1.3 * radius), picture);
    const solver = new Deconvolver({ blurred: cutRegion(picture, outer) }, impulse(radius));
    const window = padWithZeros(cutRegion(trusted, region), solver.sharp, within(region, outer));
    return { place: placeOf(region, picture), solver, window };
  });
}

/**
 * The normal equations of a cell's kernel. What the present kernel spreads into the cell from around it is taken out of
 * the blurred planes, so that the cell's border does not bias the fit.
 */
export function equationsOf({ solver, window }: Cell, data: KernelFitData, kernel: Plane): Correlations {
  return recycling(() => {
    const own = data.sharp.map((plane) => multiply(plane, window));
    const from = own.map((plane) => fft(plane));
    const to = data.blurred.map((plane, i) => fft(subtract(plane, solver.apply(subtract(data.sharp[i], own[i])))));
    const found = { auto: correlation(from, from, doubled(kernel)), cross: correlation(from, to, kernel) };
    return data.addConstraints?.(found) ?? found;
  });
}

/** Runs a uniform method's image step in each cell, under the cell's own kernel (Eq. 14). */
export function inEachCell(step: ImageStep): CellStep {
  return (cells) => (kernels, maturity) =>
    cells.map((cell, c) => recycling(() => equationsOf(cell, step(cell.solver, maturity, kernels[c]), kernels[c])));
}
