// The network weighs the candidate changes, pixel by pixel, and adds a little detail of its own.
// Large frames go through in tiles, each with a margin that is thrown away.
import { combine, ramp } from "../../core/arithmetic.js";
import { createPlane, type Plane, recycling, scratchPlane, type Size } from "../../core/plane.js";
import { cutRegion, type Region } from "../../core/regions.js";
import { foldCandidates, mixCandidates } from "../folding.js";
import { addWeighted, enlarge } from "../../operators/resample.js";
import { CONTEXT_SCALE, localLevels } from "./context.js";
import type { FusionNetwork } from "./network.js";

export interface Candidates {
  /** The picture to be changed, in coded luma. */
  readonly luma: Plane;
  /** Changes of it, any mix of which may be added. The first is the sharp solve. */
  readonly changes: readonly Plane[];
  /** Nine small planes, the first of which is the encoded length of the blur. */
  readonly context: readonly Plane[];
}

/** Tile sides are multiples of this, since the network halves its input four times. */
const ALIGNMENT = 16;
/** Large tiles waste less work on margins. Large frames get smaller ones, to bound the memory. */
const longestTileSide = ({ width, height }: Size): number => (width * height > 1e6 ? 640 : 1280);
const MARGIN = 48;

/** Luma varies about four times as much as its changes. */
const LUMA_GAIN = 0.25;

/** The change fades in between these encoded blur lengths, which are half a pixel and one pixel. */
const FAINTEST_BLUR = [0.05, 0.09] as const;

const aligned = (length: number): number => Math.ceil(length / ALIGNMENT) * ALIGNMENT;

/** Along one side: the range that is kept of each tile, and where the tile starts. All tiles are equally long. */
function spans(length: number, longest: number): { from: number; kept: number; start: number; side: number }[] {
  const count = Math.ceil(length / longest);
  const step = aligned(length / count);
  const side = Math.min(aligned(length), step + Math.min(count - 1, 2) * MARGIN);
  return Array.from({ length: Math.ceil(length / step) }, (_, i) => ({
    from: i * step,
    kept: Math.min(step, length - i * step),
    start: Math.max(0, Math.min(i * step - MARGIN, aligned(length) - side)),
    side,
  }));
}

function tiles({ width, height }: Size, longest: number): { tile: Region; kept: Region }[] {
  return spans(height, longest).flatMap((y) =>
    spans(width, longest).map((x) => ({
      tile: { left: x.start, top: y.start, width: x.side, height: y.side },
      kept: { left: x.from, top: y.from, width: x.kept, height: y.kept },
    })),
  );
}

function cutContext(planes: readonly Plane[], tile: Region): Plane[] {
  const small = (length: number): number => length / CONTEXT_SCALE;
  const region = { left: small(tile.left), top: small(tile.top), width: small(tile.width), height: small(tile.height) };
  return planes.map((plane) => cutRegion(plane, region));
}

/** The change to `luma`: the candidates' weighted sum, plus the network's detail. */
export function fuseCandidates(
  network: FusionNetwork,
  { luma, changes, context }: Candidates,
  longestSide = longestTileSide(luma),
): Plane {
  const result = scratchPlane(luma);
  recycling(() => {
    const levels = localLevels(luma, changes[0]);
    // The mean is enlarged smoothly, since the network would take its steps for detail.
    const mean = enlarge(levels.mean, luma, CONTEXT_SCALE);
    const centred = combine(luma, LUMA_GAIN, mean, -LUMA_GAIN, mean);
    const source = { planes: [centred, ...changes], gain: levels.gain, stride: network.stride };
    for (const { tile, kept } of tiles(luma, longestSide)) {
      const band = (top: number, height: number): Region => ({ ...tile, top: tile.top + top, height });
      recycling(() =>
        network.run({
          size: tile,
          context: cutContext([...context, ...levels.context], tile),
          read: (top, height) => foldCandidates(source, band(top, height)),
          wanted: { top: kept.top - tile.top, height: kept.height },
          write: (top, choice) => mixCandidates(result, choice, source, band(top, 0), kept),
        }),
      );
    }
  });
  return result;
}

/** The same, but zero where the frame is sharp. */
export function fuseWhereBlurred(network: FusionNetwork, candidates: Candidates): Plane {
  return recycling(() => {
    const isBlurred = ramp(candidates.context[0], ...FAINTEST_BLUR);
    return addWeighted(createPlane(candidates.luma), fuseCandidates(network, candidates), isBlurred, CONTEXT_SCALE);
  });
}
