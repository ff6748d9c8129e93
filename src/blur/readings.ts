// Reads patches all over a picture, at full size for short streaks and at smaller sizes for long ones.
import { logarithm, mean, scale as scaled } from "../imaging/core/arithmetic.js";
import { rowsOf } from "../imaging/core/matrices.js";
import { type Plane, recycling, type Size } from "../imaging/core/plane.js";
import { clamp } from "../imaging/core/tiling.js";
import { edgeEnergy } from "../imaging/operators/filters.js";
import { pool } from "../imaging/operators/resample.js";
import { nodeAt, type VectorGrid } from "./grid.js";
import { type Likelihood, ringLength, RINGS } from "./likelihood.js";
import { asPicture, type Picture } from "./picture.js";
import { blankPatchFeatures, blurReader, describePatches, PATCH_SIDE } from "./reader.js";

export interface Reading {
  /** The patch's centre, in the picture's pixels. */
  readonly x: number;
  readonly y: number;
  /** The patch was cut from a copy that is this many times smaller. */
  readonly scale: number;
  /** Lower where patches overlap, so that no pixel counts twice, and where the patch is blank. */
  readonly weight: number;
  readonly table: Likelihood;
}

/** The same scene in another frame. */
export interface OtherView {
  readonly picture: Picture;
  /** How far the scene has moved there. */
  readonly shift: VectorGrid;
}

/** A picture and the other views of it, all `scale` times smaller than at first. */
interface Views {
  readonly picture: Picture;
  readonly others: readonly OtherView[];
  readonly scale: number;
}

const COARSEST_SCALE = 8;
const MIN_SPACING = 72;
/** In a smaller picture the patch overhangs the edge, and the repeated border would read as a streak. */
const MIN_SIDE = 80;
/** A floor on each likelihood, since a patch may show something unlike the reader's training data. */
const OUTLIER_PROBABILITY = 0.02;
/**
 * Longer streaks do not fit a patch. Their likelihood is capped at this ring's, so only a coarser scale can favour
 * them.
 */
const LAST_READABLE_RING = 17;
/**
 * A patch with this share of the picture's mean edge energy gets half weight. Blank patches are weighted down because
 * compression blocks in them read as streaks.
 */
const HALF_WEIGHT_ENERGY = 0.6;
/**
 * Blank walls and heavy compression bias every patch slightly towards long streaks, and the bias adds up. This much log
 * likelihood is subtracted for each pixel of length if the picture's shorter side is up to `side`, and less in a larger
 * picture.
 */
const LENGTH_BIAS = { perPixel: 0.017, side: 768 };

/** The distance between patches at which a picture gets about `maxPatches`. */
export function patchSpacing({ width, height }: Size, maxPatches: number): number {
  return Math.max(MIN_SPACING, Math.sqrt((width * height) / maxPatches));
}

/** Where patches start along one side, evenly spread. */
function patchStarts(length: number, spacing: number): number[] {
  const count = Math.max(1, Math.round((length - PATCH_SIDE) / spacing + 0.9));
  const room = Math.min(length - PATCH_SIDE, (count - 1) * spacing);
  const first = (length - PATCH_SIDE - room) / 2;
  return Array.from({ length: count }, (_, i) => Math.round(first + (room * i) / Math.max(1, count - 1)));
}

/** The nearest start at which the patch lies inside the picture, or overhangs both ends equally. */
function inside(start: number, length: number): number {
  const room = length - PATCH_SIDE;
  return Math.round(room < 0 ? room / 2 : clamp(start, 0, room));
}

const isReadable = ({ width, height }: Size): boolean => Math.min(width, height) >= MIN_SIDE;

/** Turns the reader's likelihoods into tables, a row for each patch. */
function tablesOf(likelihoods: Plane, lastRing: number, bias: number): Plane {
  const { data } = logarithm(
    scaled(likelihoods, 1 - OUTLIER_PROBABILITY, OUTLIER_PROBABILITY, likelihoods),
    likelihoods,
  );
  const penalties = Float32Array.from({ length: RINGS }, (_, ring) => bias * ringLength(ring));
  for (let start = 0; start < data.length; start += RINGS) {
    for (let ring = lastRing + 1; ring < RINGS; ring++)
      data[start + ring] = Math.min(data[start + ring], data[start + lastRing]);
    for (let ring = 0; ring < RINGS; ring++) data[start + ring] -= penalties[ring];
  }
  return likelihoods;
}

/** The centre of the patch whose corner is `start`, in the pixels of the full-size picture. */
const centreOf = (start: number, scale: number): number => scale * (start + PATCH_SIDE / 2);

/** Fills `out` with the features of one row of patches. In the other views, each patch moves with the scene. */
function describeRow(out: Plane, views: Views, lefts: readonly number[], top: number): void {
  const { picture, others, scale } = views;
  const moved = others.map(({ shift }) =>
    lefts.map((left) => {
      const node = nodeAt(shift, centreOf(left, scale), centreOf(top, scale));
      return {
        left: inside(left + shift.u.data[node] / scale, picture.width),
        top: inside(top + shift.v.data[node] / scale, picture.height),
      };
    }),
  );
  const sources = [picture, ...others.map((other) => other.picture)];
  const bands = [lefts.map((left) => ({ left, top })), ...moved].map((corners, i) => {
    const tops = corners.map((corner) => corner.top);
    const first = Math.max(0, Math.min(...tops));
    const end = Math.min(picture.height, Math.max(...tops) + PATCH_SIDE);
    return { corners, first, rows: sources[i].rows(first, end - first) };
  });
  const corners = lefts.flatMap((_, i) =>
    bands.flatMap(({ corners, first }) => [corners[i].left, corners[i].top - first]),
  );
  describePatches(
    bands.map(({ rows }) => rows),
    Float32Array.from(corners),
    out,
  );
}

function readScale(views: Views, maxPatches: number): Reading[] {
  const { picture, scale } = views;
  const spacing = patchSpacing(picture, maxPatches);
  const [lefts, tops] = [picture.width, picture.height].map((length) => patchStarts(length, spacing));
  const places = tops.flatMap((top) => lefts.map((left) => ({ x: centreOf(left, scale), y: centreOf(top, scale) })));
  const likelihoods = recycling(() => {
    const features = blankPatchFeatures(places.length);
    tops.forEach((top, row) => {
      recycling(() => describeRow(rowsOf(features, row * lefts.length, lefts.length), views, lefts, top));
    });
    return blurReader()(features);
  });
  const share = Math.min(1, (picture.width * picture.height) / (places.length * PATCH_SIDE ** 2));
  const detail = recycling(() => pool(edgeEnergy(picture.half), PATCH_SIDE / 4));
  const halfWeight = HALF_WEIGHT_ENERGY * mean(detail) + 1e-9;
  const hasCoarser = scale < COARSEST_SCALE && isReadable(picture.half);
  const bias = LENGTH_BIAS.perPixel * Math.min(scale, LENGTH_BIAS.side / Math.min(picture.width, picture.height));
  const tables = tablesOf(likelihoods, hasCoarser ? LAST_READABLE_RING : RINGS, bias);
  return places.map(({ x, y }, i) => {
    const step = (scale * PATCH_SIDE) / 2;
    const energy = detail.data[Math.round(y / step) * detail.width + Math.round(x / step)];
    return { x, y, scale, weight: (share * energy) / (energy + halfWeight), table: rowsOf(tables, i).data };
  });
}

/** `maxPatches` bounds the patches at each scale. A picture that is too small gives none. */
export function readPatches(picture: Picture, others: readonly OtherView[], maxPatches: number): Reading[] {
  const readings: Reading[] = [];
  for (let scale = 1; scale <= COARSEST_SCALE && isReadable(picture); scale *= 2) {
    readings.push(...readScale({ picture, others, scale }, maxPatches));
    picture = asPicture(picture.half);
    others = others.map((other) => ({ ...other, picture: asPicture(other.picture.half) }));
  }
  return readings;
}
