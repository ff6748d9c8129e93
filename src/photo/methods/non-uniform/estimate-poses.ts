// The coarse-to-fine loop that the methods for a turning camera share. Two hypotheses go down the pyramid under the L0
// prior: one from no blur, and one from the best uniform kernel. The method's own image step then refines the likelier.
import { coarseToFine } from "../../../deconvolution/blind/coarse-to-fine.js";
import { l0 } from "../../../deconvolution/blind/l0.js";
import { withStandardContrast } from "../../../deconvolution/blind/pyramid.js";
import { type Band, evidenceIn } from "../../../deconvolution/blind/spectral-evidence.js";
import { validateKernel } from "../../../deconvolution/blind/validation.js";
import { impulse, reachOf, tapsOf } from "../../../deconvolution/kernel.js";
import type { LayeredBlur } from "../../../deconvolution/varying/layers.js";
import {
  type CameraShake,
  centredPoses,
  localKernel,
  placeOf,
  rescaledPoses,
  shiftAt,
  variationOf,
} from "../../../deconvolution/varying/poses.js";
import { divide } from "../../../imaging/core/arithmetic.js";
import { sumOf } from "../../../imaging/core/numbers.js";
import { createPlane, type Plane, recycling, type Size } from "../../../imaging/core/plane.js";
import { cutRegion, type Region } from "../../../imaging/core/regions.js";
import {
  addInto,
  clamp,
  hannWindow,
  middleOf,
  overlappingPatches,
  padWithZeros,
  tilesOf,
} from "../../../imaging/core/tiling.js";
import { resizeAntialiased } from "../../../imaging/operators/resample.js";
import { cellsOf, type CellStep, inEachCell } from "./cells.js";
import { constantRotation, type SampleTile } from "./constant-rotation.js";
import { fitPerspective, fitPoses } from "./pose-fit.js";

const LONGEST_SIDE = 720;
/** The smallest level has about this longer side, or this shorter one. */
const TOP_SIDES = { longer: 90, shorter: 40 };
/** The method's own step takes over at this level. */
const OWN_LEVEL = 1;
const MATURE_AGE = 6;
/** The least radius of a local kernel, and how far past its taps it may grow at each level. */
const RADIUS = { least: 4, growth: 2 };
const PERSPECTIVE = { first: 0.3, step: 0.1, most: 1 };
const CORNERS = [-0.7, 0.7].flatMap((y) => [-0.7, 0.7].map((x) => ({ x, y })));
/** Unless a uniform kernel was found too, more than this share of the frame must support its local kernel. */
const MIN_SUPPORT = 0.4;
/** The bands that test a kernel's spectral valleys, and its direction too. */
const VALLEYS = { highest: 0.2, sectors: 8 };
const DIRECTION = { highest: 0.3, sectors: 1 };
/** A uniform kernel has sharper spectral valleys than a turn leaves, so its hypothesis needs this much more evidence. */
const CLEAR_LEAD = 0.008;
/**
 * What a steady roll must reach: pixels at the corners, to be told from a soft lens; evidence; and a share of the evidence
 * for the fitted poses.
 */
const STEADY_ROLL = { length: 4, evidence: 0.02, share: 0.85 };
/** The spectra read a steady roll about this much too short. */
const STEADY_STRETCH = 1.15;

interface Search {
  /** The picture at level 0. Each level is √2 smaller than the last. */
  readonly finest: Plane;
  readonly step: CellStep;
  /** If not, every pose is a plain shift. */
  readonly canTurn: boolean;
}

function rescaledShake({ poses, perspective }: CameraShake, factor: number): CameraShake {
  return { poses: rescaledPoses(poses, factor), perspective };
}

function resizedBy(picture: Plane, factor: number): Plane {
  const size = { width: Math.round(picture.width * factor), height: Math.round(picture.height * factor) };
  return factor < 1 ? resizeAntialiased(picture, size) : picture;
}

function radiusFor({ poses, perspective }: CameraShake, { width, height }: Size): number {
  const reach = reachOf(CORNERS.flatMap((place) => poses.map((pose) => shiftAt(pose, place, perspective))));
  return Math.min(Math.max(RADIUS.least, reach + RADIUS.growth), Math.ceil(Math.min(width, height) / 6));
}

/** Alternates image and kernel steps, on poses in the pixels of `level` that have been through `age` levels. */
function refine({ finest, step, canTurn }: Search, start: CameraShake, level: number, age: number): CameraShake {
  const picture = withStandardContrast(resizedBy(finest, Math.SQRT1_2 ** level));
  const radius = radiusFor(start, picture);
  const cells = cellsOf(picture, radius);
  const equationsUnder = step(cells);
  const rounds = level > 1 ? 7 : 4;
  let shake = start;
  for (let round = 0; round < rounds; round++) {
    const maturity = Math.min(1, (age + round / rounds) / MATURE_AGE);
    const kernels = cells.map(({ place }) => localKernel(shake, place, radius));
    cells.forEach(({ solver }, c) => solver.useKernel(kernels[c]));
    shake = recycling(() => {
      const equations = equationsUnder(kernels, maturity).map((own, c) => ({ ...own, place: cells[c].place }));
      const fitted = fitPoses(equations, shake, canTurn);
      if (!canTurn || maturity < 0.5) return fitted;
      const choices = [0, -1, 1].map((way) => clamp(shake.perspective + way * PERSPECTIVE.step, 0, PERSPECTIVE.most));
      return { ...fitted, perspective: fitPerspective(equations, fitted, choices) };
    });
  }
  return { ...shake, poses: centredPoses(shake.poses) };
}

/** Refines `start` on the levels `from` down `to`. It and the result are in the pixels of level 0. */
function descend(search: Search, start: CameraShake, from: number, to: number, age: number): CameraShake {
  let shake = rescaledShake(start, Math.SQRT1_2 ** from);
  for (let level = from; level >= to; level--) {
    shake = recycling(() => refine(search, shake, level, age + from - level));
    shake = rescaledShake(shake, level > to ? Math.SQRT2 : Math.SQRT2 ** to);
  }
  return shake;
}

/** That of the tiles, if there are this many `along` the longer side. */
const sideFor = ({ width, height }: Size, along: number): number =>
  Math.max(64, Math.ceil(Math.max(width, height) / along));

function sampleTiles(picture: Plane, band: Band, regions: readonly Region[]): SampleTile[] {
  return regions.map((tile) =>
    recycling(() => ({
      place: placeOf(tile, picture),
      evidence: evidenceIn(cutRegion(cutRegion(picture, tile), middleOf(tile, 128)), band),
    })),
  );
}

/** The mean spectral evidence for the local kernels. */
function evidenceFor(tiles: readonly SampleTile[], shake: CameraShake): number {
  return sumOf(tiles.map(({ place, evidence }) => evidence(localKernel(shake, place)))) / tiles.length;
}

function isBorneOut(picture: Plane, shake: CameraShake): boolean {
  const verdicts = tilesOf(picture, sideFor(picture, 3)).map((tile) =>
    recycling(() => validateKernel(cutRegion(picture, tile), localKernel(shake, placeOf(tile, picture))).verdict),
  );
  return verdicts.filter((verdict) => verdict === "blurred").length > MIN_SUPPORT * verdicts.length;
}

/** `uniform` is the best single kernel, in the pixels of the search, if there is one. */
function findShake(search: Search, uniform?: CameraShake["poses"]): CameraShake {
  const { finest, canTurn } = search;
  const [shorter, longer] = [finest.width, finest.height].sort((a, b) => a - b);
  const room = Math.min(longer / TOP_SIDES.longer, shorter / TOP_SIDES.shorter);
  const top = Math.max(OWN_LEVEL + 1, Math.round(2 * Math.log2(room)));
  const perspective = canTurn ? PERSPECTIVE.first : 0;
  const byEdges = { ...search, step: inEachCell(l0) };
  const still = [{ x: 0, y: 0, roll: 0, weight: 1 }];
  const fromRest = descend(byEdges, { poses: still, perspective }, top, OWN_LEVEL, 0);
  const fromUniform = uniform && descend(byEdges, { poses: uniform, perspective }, OWN_LEVEL + 1, OWN_LEVEL, 3);
  const tiles = sampleTiles(finest, VALLEYS, tilesOf(finest, sideFor(finest, 4)));
  const isLikelier = fromUniform && evidenceFor(tiles, fromUniform) > evidenceFor(tiles, fromRest) + CLEAR_LEAD;
  return descend(search, isLikelier ? fromUniform : fromRest, OWN_LEVEL, 0, MATURE_AGE - 2);
}

/** A steady roll has three parameters, so where it explains as much as the `fitted` poses, it is the more exact. */
function steadyRollFor(picture: Plane, fitted: CameraShake): CameraShake | undefined {
  const tiles = sampleTiles(picture, DIRECTION, overlappingPatches(picture, sideFor(picture, 3)));
  const steady = { poses: constantRotation(tiles), perspective: 0 };
  const needed = Math.max(STEADY_ROLL.evidence, STEADY_ROLL.share * evidenceFor(tiles, fitted));
  const isLikely = variationOf(steady) > STEADY_ROLL.length && evidenceFor(tiles, steady) > needed;
  return isLikely ? rescaledShake(steady, STEADY_STRETCH) : undefined;
}

function sketchOf(shake: CameraShake, size: Size): LayeredBlur {
  const patches = overlappingPatches(size, Math.ceil(Math.max(size.width, size.height) / 2));
  const cover = createPlane(size);
  for (const patch of patches) addInto(cover, hannWindow(patch), patch);
  const layers = patches.map((patch) => ({
    kernel: localKernel(shake, placeOf(patch, size)),
    weight: recycling(() => divide(padWithZeros(hannWindow(patch), size, patch), cover, 0)),
  }));
  return { factor: 1, layers, shake };
}

/** The blur of a camera that turned, or no blur if the evidence is too weak. */
export function poseField(luma: Plane, step: CellStep, canTurn = true): LayeredBlur {
  const factor = Math.min(1, LONGEST_SIDE / Math.max(luma.width, luma.height));
  const finest = resizedBy(luma, factor);
  const { kernel, verdict } = coarseToFine(luma, l0);
  const shifts = tapsOf(kernel).map((tap) => ({ ...tap, roll: 0 }));
  const fitted = findShake(
    { finest, step, canTurn },
    verdict === "blurred" ? rescaledPoses(shifts, factor) : undefined,
  );
  const steady = canTurn ? steadyRollFor(finest, fitted) : undefined;
  return steady || verdict === "blurred" || isBorneOut(finest, fitted)
    ? sketchOf(rescaledShake(steady ?? fitted, 1 / factor), luma)
    : { factor: 1, layers: [{ kernel: impulse(), weight: createPlane(luma, 1) }] };
}
