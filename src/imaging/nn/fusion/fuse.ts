// The network weighs the candidate changes, pixel by pixel, and adds a little detail of its own.
// Only the blurred parts go through it, in tiles, each with a margin that is thrown away.
import { combine, ramp } from "../../core/arithmetic.js";
import { cover } from "../../core/cover.js";
import { createPlane, type Plane, recycling, type Size } from "../../core/plane.js";
import { cutRegion, type Region } from "../../core/regions.js";
import { grow, overlapOf, tilesOf, wholeOf } from "../../core/tiling.js";
import { foldCandidates, mixCandidates } from "../folding.js";
import { boxMax } from "../../operators/filters.js";
import { addWeighted, enlarge, shrink, shrunkSize } from "../../operators/resample.js";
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

/** Tiles are made of blocks with this side, since the network halves its input four times. */
const BLOCK = 16;
/** Large tiles waste less work on margins. Large frames get smaller ones, to bound the memory. */
const longestTileSide = ({ width, height }: Size): number => (width * height > 1.5e6 ? 640 : 1280);
/** The coarsest level sees further still, but beyond this it changes no pixel by a grey level. */
const MARGIN_BLOCKS = 4;

/** Luma varies about four times as much as its changes. */
const LUMA_GAIN = 0.25;

/** The change fades in between these encoded blur lengths, which are half a pixel and one pixel. */
const FAINTEST_BLUR = [0.05, 0.09] as const;

/** Cuts a region, given in blocks, into pieces of at most `longest` pixels. Each is run within its own tile. */
function tiles(blocks: Region, size: Size, longest: number): { tile: Region; kept: Region }[] {
  const inPixels = ({ left, top, width, height }: Region): Region => ({
    left: left * BLOCK,
    top: top * BLOCK,
    width: width * BLOCK,
    height: height * BLOCK,
  });
  return tilesOf(blocks, longest / BLOCK).map((part) => {
    const piece = { ...part, left: blocks.left + part.left, top: blocks.top + part.top };
    const tile = inPixels(grow(piece, MARGIN_BLOCKS, shrunkSize(size, BLOCK)));
    return { tile, kept: overlapOf(inPixels(piece), wholeOf(size))! };
  });
}

function cutContext(planes: readonly Plane[], tile: Region): Plane[] {
  const small = (length: number): number => length / CONTEXT_SCALE;
  const region = { left: small(tile.left), top: small(tile.top), width: small(tile.width), height: small(tile.height) };
  return planes.map((plane) => cutRegion(plane, region));
}

/** The change to `luma`: the candidates' weighted sum, plus the network's detail. It is 0 outside the `blocks`. */
export function fuseCandidates(
  network: FusionNetwork,
  { luma, changes, context }: Candidates,
  longestSide = longestTileSide(luma),
  blocks = [wholeOf(shrunkSize(luma, BLOCK))],
): Plane {
  const result = createPlane(luma);
  recycling(() => {
    const levels = localLevels(luma, changes[0]);
    // The mean is enlarged smoothly, since the network would take its steps for detail.
    const mean = enlarge(levels.mean, luma, CONTEXT_SCALE);
    const centred = combine(luma, LUMA_GAIN, mean, -LUMA_GAIN, mean);
    const source = { planes: [centred, ...changes], gain: levels.gain, stride: network.stride };
    for (const { tile, kept } of blocks.flatMap((region) => tiles(region, luma, longestSide))) {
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
    // Enlarging spreads each weight to the next pixel.
    const blocks = cover(shrink(boxMax(isBlurred, 1), BLOCK / CONTEXT_SCALE), MARGIN_BLOCKS);
    const change = fuseCandidates(network, candidates, undefined, blocks);
    return addWeighted(createPlane(change), change, isBlurred, CONTEXT_SCALE);
  });
}
