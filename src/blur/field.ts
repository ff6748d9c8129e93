// The blur field: a straight streak and a confidence for every part of a picture, estimated from its local spectra.
// Other frames and their motion improve the estimate, but are optional.
import { smoothStep } from "../imaging/core/numbers.js";
import { createPlane, type Plane, recycling, type Size } from "../imaging/core/plane.js";
import { clamp } from "../imaging/core/tiling.js";
import { nodeAt, type VectorGrid } from "./grid.js";
import type { Streak } from "./likelihood.js";
import { againstBackground, classifyPlace, type LocalBlur } from "./local.js";
import type { Picture } from "./picture.js";
import { poolReadings } from "./pooling.js";
import { PATCH_SIDE } from "./reader.js";
import { type OtherView, patchSpacing, type Reading, readPatches } from "./readings.js";
import { fitShake, type ShakeFit } from "./shake.js";

/** Each vector is a streak, from end to end. It is zero where the picture is sharp. */
export interface BlurField extends VectorGrid {
  /** From 0 to 1: the strength of the local evidence for that streak. */
  readonly confidence: Plane;
  /** From 0 to 1: the confidence that the motion ran the way that the vector points, and not in reverse. */
  readonly heading: Plane;
  /** The shutter as estimated from this frame alone. */
  readonly shutter: number;
}

export interface BlurEstimate extends Pick<ShakeFit, "fitted" | "byShutter"> {
  readonly field: BlurField;
}

/** In pixels. A shorter streak cannot be distinguished from no blur. */
export const SHORTEST_STREAK = 1;

/** The probability that the frame's model holds rises from 0 to 1 between these log likelihoods. */
const MODEL_EVIDENCE_RANGE = [2, 6] as const;
/** A place pools the patches within this many spacings of it. */
const REACH = 1.6;
/** Nearby patches have correlated errors, so each one's log likelihood is scaled by this. */
const TEMPERING = 0.8;
/** The log likelihood that gives a confidence of one half. */
const REFERENCE_EVIDENCE = 4;

/** Classifies places that are `spacing` apart, from the corner of the picture to beyond its far edges. */
function classifyPlaces(
  readings: readonly Reading[],
  fit: ShakeFit,
  motion: VectorGrid,
  size: Size,
  spacing: number,
): LocalBlur[][] {
  const belief = smoothStep(fit.fitted, ...MODEL_EVIDENCE_RANGE);
  const streaksAt = (x: number, y: number) => {
    const node = nodeAt(motion, x, y);
    const seen = { u: motion.u.data[node], v: motion.v.data[node] };
    return { motion: seen, modelled: fit.model(x, y, seen.u, seen.v) };
  };
  const ofSubjects = readings.map((reading) =>
    againstBackground(reading, streaksAt(reading.x, reading.y).modelled, belief),
  );
  const [columns, rows] = [size.width, size.height].map((length) =>
    Array.from({ length: Math.ceil(length / spacing) }, (_, i) => (i + 0.5) * spacing),
  );
  const places = rows.flatMap((y) => columns.map((x) => ({ x, y })));
  const weightOf = (reading: Reading, { x, y }: { x: number; y: number }): number => {
    const reach = REACH * Math.max(spacing, (reading.scale * PATCH_SIDE) / 2);
    const nearness = 1 - ((reading.x - x) ** 2 + (reading.y - y) ** 2) / reach ** 2;
    return nearness > 0 ? (TEMPERING * reading.weight * nearness ** 2) / Math.sqrt(reading.scale) : 0;
  };
  const [tables, subjectTables] = [readings, ofSubjects].map((each) => poolReadings(each, places, weightOf));
  const classes = places.map(({ x, y }, i) =>
    classifyPlace({ table: tables[i], subjectTable: subjectTables[i], ...streaksAt(x, y) }, belief, fit.isShaken),
  );
  return rows.map((_, row) => classes.slice(row * columns.length, (row + 1) * columns.length));
}

interface NodeBlur extends Streak {
  /** The probability that the blur is the model's, and not a subject's. */
  readonly following: number;
  readonly evidence: number;
}

/**
 * The blur at a fractional `column` and `row` of the places, if there is any. Their probabilities are interpolated, not
 * their streaks, so that the field keeps the motion's finer detail.
 */
function blurBetween(
  places: readonly LocalBlur[][],
  column: number,
  row: number,
  modelled: Streak,
): NodeBlur | undefined {
  // Streaks are averaged as L·exp(2iθ), which is the same for a streak and its reverse.
  let cosine = 0;
  let sine = 0;
  let blurred = 0;
  let following = 0;
  let evidence = 0;
  const add = (u: number, v: number, weight: number): void => {
    const length = Math.sqrt(u * u + v * v) || 1;
    cosine += (weight * (u * u - v * v)) / length;
    sine += (weight * 2 * u * v) / length;
    blurred += weight;
  };
  for (let j = Math.floor(row); j <= Math.ceil(row); j++) {
    for (let i = Math.floor(column); i <= Math.ceil(column); i++) {
      const share = (1 - Math.abs(row - j)) * (1 - Math.abs(column - i));
      const place = places[j][i];
      add(modelled.u + place.correction.u, modelled.v + place.correction.v, share * place.modelled);
      add(place.own.u, place.own.v, share * place.separate);
      following += share * place.modelled;
      evidence += share * place.evidence;
    }
  }
  const full = Math.sqrt(cosine * cosine + sine * sine) / (blurred || 1);
  const length = full * smoothStep(blurred, 0.3, 0.6);
  if (length < SHORTEST_STREAK) return undefined;
  const angle = Math.atan2(sine, cosine) / 2;
  const u = length * Math.cos(angle);
  const v = length * Math.sin(angle);
  const way = u * modelled.u + v * modelled.v < 0 ? -1 : 1;
  return { u: way * u, v: way * v, following: following / blurred, evidence };
}

function drawField(places: readonly LocalBlur[][], spacing: number, fit: ShakeFit, motion: VectorGrid): BlurField {
  const { left, top, step } = motion;
  const [u, v, confidence, heading] = Array.from({ length: 4 }, () => createPlane(motion.u));
  motion.u.data.forEach((seenU, node) => {
    const x = left + (node % u.width) * step;
    const y = top + Math.floor(node / u.width) * step;
    const column = clamp(x / spacing - 0.5, 0, places[0].length - 1);
    const row = clamp(y / spacing - 0.5, 0, places.length - 1);
    const blur = blurBetween(places, column, row, fit.model(x, y, seenU, motion.v.data[node]));
    if (!blur) return;
    u.data[node] = blur.u;
    v.data[node] = blur.v;
    heading.data[node] = fit.heading * blur.following;
    confidence.data[node] = blur.evidence / (blur.evidence + REFERENCE_EVIDENCE);
  });
  return { u, v, left, top, step, confidence, heading, shutter: fit.shutter };
}

/**
 * `motion` is the streak that the motion between frames would give at a shutter of 1, or zero if there are no `others`.
 * The field uses its grid. `maxPatches` bounds the work.
 */
export function estimateBlur(
  picture: Picture,
  others: readonly OtherView[],
  motion: VectorGrid,
  maxPatches: number,
): BlurEstimate {
  return recycling(() => {
    const readings = readPatches(picture, others, maxPatches);
    const fit = fitShake(readings, motion, picture);
    const spacing = patchSpacing(picture, maxPatches);
    const field = drawField(classifyPlaces(readings, fit, motion, picture, spacing), spacing, fit, motion);
    return { field, fitted: fit.fitted, byShutter: fit.byShutter };
  });
}

/** The median length of the streaks, over the parts that are blurred; 0 if none is. */
export function medianLength({ u, v }: Pick<BlurField, "u" | "v">): number {
  const lengths = u.data.map((value, i) => Math.hypot(value, v.data[i])).filter((length) => length > 0);
  return lengths.sort()[lengths.length >> 1] ?? 0;
}
