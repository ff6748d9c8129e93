// What one frame has to say about the shutter: how well each possible value explains a few telling tiles.
import { multiply } from "../imaging/arithmetic.js";
import { kernelMisfits } from "../imaging/kernel-misfit.js";
import { toLight } from "../imaging/light.js";
import { type Plane, recycling, type Size } from "../imaging/plane.js";
import { cutRegion, type Region } from "../imaging/regions.js";
import { pool, shrink, shrunkSize } from "../imaging/resample.js";
import { TILE_STEP } from "../imaging/tile-solve.js";
import type { Flow } from "../imaging/warp.js";
import { edgeEnergy } from "./exemplars.js";
import { flowPicture, flowScale } from "./motion.js";
import { findNeighbours, type Neighbour, type Neighbourhood } from "./neighbourhood.js";
import { pathWeights, tileDisplacements, tracePaths } from "./paths.js";
import { readLuma } from "./picture.js";
import type { Stages } from "./stages.js";

/** The values tried. One lies past the longest possible, so that a minimum near 1 can be found between two others. */
export const TRIED_SHUTTERS = Array.from({ length: 12 }, (_, i) => i / 10);

export interface ShutterEvidence {
  /** For each value tried, summed over the tiles. */
  readonly misfits: readonly number[];
  readonly tiles: number;
}

const TILE = 2 * TILE_STEP;
const TILES_USED = 16;
/** The tiles used are spread over this many of the best, so that one object does not decide alone. */
const SHORTLIST = 96;
/** In pixels a frame: slower tiles show no blur, and faster ones are better seen in a smaller picture. */
const [SLOWEST, AMPLE, FASTEST] = [1, 6, 14];
const OVERHANG = 6;

interface Witness {
  /** Where the tile is in the frame and in each compared neighbour. */
  readonly regions: readonly Region[];
  /** To every neighbour, as planes of one value. */
  readonly displacements: readonly Flow[];
  readonly speed: number;
}

function speedAt(index: number, displacements: readonly Flow[], compared: readonly Neighbour[]): number {
  const speeds = compared.map(
    ({ time }, i) => Math.hypot(displacements[i].u.data[index], displacements[i].v.data[index]) / Math.abs(time),
  );
  return speeds.reduce((sum, speed) => sum + speed) / speeds.length;
}

/** How many times to shrink the frames so that their usual motion suits a tile. */
function chooseShrinkage(size: Size, picture: Plane, compared: readonly Neighbour[], scale: number): number {
  const displacements = tileDisplacements(picture, compared, 2 * TILE_STEP);
  const speeds = displacements[0].u.data.map((_, index) => scale * speedAt(index, displacements, compared)).sort();
  let shrinkage = 1;
  while (speeds[speeds.length >> 1] > FASTEST * shrinkage && Math.min(size.width, size.height) >= 4 * TILE * shrinkage)
    shrinkage *= 2;
  return shrinkage;
}

/** Tiles that are detailed, moving, and seen whole in the compared frames. `gain` takes the flow's pixels to theirs. */
function findWitnesses(
  size: Size,
  picture: Plane,
  neighbours: readonly Neighbour[],
  compared: readonly Neighbour[],
  gain: number,
): Witness[] {
  const step = TILE_STEP / gain;
  const displacements = tileDisplacements(picture, neighbours, step);
  const energy = pool(edgeEnergy(picture), step);
  const seen = pool(
    compared.map(({ track }) => track.visible).reduce((a, b) => multiply(a, b)),
    step,
  );
  const fits = (start: number, length: number): boolean => start >= -OVERHANG && start + TILE <= length + OVERHANG;
  const ranked = Array.from(energy.data, (detail, index) => {
    const speed = gain * speedAt(index, displacements, compared);
    return {
      index,
      speed,
      merit: Math.sqrt(detail) * seen.data[index] ** 4 * Math.min(speed, AMPLE) * (speed > 2 * FASTEST ? 0.1 : 1),
    };
  }).filter(({ speed, merit }) => speed >= SLOWEST && merit > 1e-4);

  const witnesses: Witness[] = [];
  for (const { index, speed } of ranked.sort((a, b) => b.merit - a.merit)) {
    if (witnesses.length >= Math.max(TILES_USED, Math.min(ranked.length / 3, SHORTLIST))) break;
    const one = ({ data }: Plane): Plane => ({ data: data.subarray(index, index + 1), width: 1, height: 1 });
    const moved = (x: number, y: number): Region => ({
      left: ((index % energy.width) - 1) * TILE_STEP + Math.round(gain * x),
      top: (Math.floor(index / energy.width) - 1) * TILE_STEP + Math.round(gain * y),
      width: TILE,
      height: TILE,
    });
    const regions = [
      moved(0, 0),
      ...compared.map((_, i) => moved(displacements[i].u.data[index], displacements[i].v.data[index])),
    ];
    if (!regions.every(({ left, top }) => fits(left, size.width) && fits(top, size.height))) continue;
    witnesses.push({ regions, displacements: displacements.map(({ u, v }) => ({ u: one(u), v: one(v) })), speed });
  }
  const count = Math.min(TILES_USED, witnesses.length);
  return Array.from({ length: count }, (_, i) => witnesses[Math.floor((i * witnesses.length) / count)]);
}

export function shutterEvidence(neighbourhood: Neighbourhood, stages: Stages): ShutterEvidence {
  const { format, frames, centre } = neighbourhood;
  const misfits = TRIED_SHUTTERS.map(() => 0);
  if (frames.length < 2) return { misfits, tiles: 0 };
  return recycling(() => {
    const scale = flowScale(format, stages);
    const picture = flowPicture(frames[centre], format, stages);
    const neighbours = findNeighbours(neighbourhood);
    const compared = neighbours.slice(0, 2);
    const shrinkage = chooseShrinkage(format, picture, compared, scale);
    const witnesses = findWitnesses(shrunkSize(format, shrinkage), picture, neighbours, compared, scale / shrinkage);
    const lights = [frames[centre], ...compared.map(({ frame }) => frame)].map(({ data }) =>
      recycling(() => shrink(toLight(readLuma(data, format)), shrinkage)),
    );
    const weights = TRIED_SHUTTERS.map((shutter) =>
      pathWeights(
        neighbours.map(({ time }) => time),
        shutter,
        lights.length,
      ),
    );
    for (const { regions, displacements, speed } of witnesses) {
      const tiles = lights.map((light, i) => cutRegion(light, regions[i]));
      const guesses = weights.map((weight) => tracePaths(displacements, weight, scale / shrinkage));
      // Short blur shows only in fine detail; with long blur, nothing but noise is left there.
      const topFrequency = Math.min(0.35, Math.max(0.22, 1 / speed));
      kernelMisfits(tiles, guesses, topFrequency).forEach((misfit, i) => (misfits[i] += misfit));
    }
    return { misfits, tiles: witnesses.length };
  });
}
