// Warps a frame's neighbours onto it.
import { maxAbs, scale as scaled } from "../../imaging/core/arithmetic.js";
import { toLinear } from "../../imaging/core/linear-light.js";
import { type Plane, recycling } from "../../imaging/core/plane.js";
import type { Region } from "../../imaging/core/regions.js";
import { grow, within } from "../../imaging/core/tiling.js";
import { warpOver } from "../../imaging/motion/warp.js";
import { halve } from "../../imaging/operators/resample.js";
import type { Frame, FrameFormat } from "../frame/format.js";
import { readChroma, readLuma } from "../frame/planes.js";
import { isWhole } from "./crop.js";
import type { Track } from "./track.js";

/** A frame's planes at the two scales of the solve. */
export interface Layers {
  /** The part of the frame that they hold. */
  readonly piece: Region;
  /** Luma, in linear light. */
  readonly fine: Plane;
  /** At half size: the same luma, then the chroma. */
  readonly coarse: readonly Plane[];
}

export function readLight(frame: Frame, format: FrameFormat, gain = 1, region?: Region): Plane {
  const luma = readLuma(frame.data, format, region);
  return toLinear(gain === 1 ? luma : scaled(luma, gain, 0, luma), luma);
}

export function ownLayers(frame: Frame, format: FrameFormat, withChroma: boolean, piece: Region): Layers {
  const fine = readLight(frame, format, 1, piece);
  return { piece, fine, coarse: [halve(fine), ...(withChroma ? readChroma(frame.data, format, piece) : [])] };
}

export const lumaOf = (layers: Layers): Layers => ({ ...layers, coarse: layers.coarse.slice(0, 1) });

/** Warps `planes` along the track, which is `scale` times smaller. Occluded pixels are taken from `own`. */
export function alignPlanes(planes: readonly Plane[], own: readonly Plane[], track: Track, scale: number): Plane[] {
  return warpOver(planes, track, scale, own, track.visible);
}

/** The region of the other frame that a piece's track reaches, and the track from the piece into that region. */
function reachedBy(track: Track, scale: number, piece: Region, format: FrameFormat): { reached: Region; into: Track } {
  if (isWhole(piece, format)) return { reached: piece, into: track };
  const reached = grow(piece, scale * Math.ceil(Math.max(maxAbs(track.u), maxAbs(track.v)) + 2), format);
  const { left, top } = within(piece, reached);
  return { reached, into: { ...track, u: scaled(track.u, 1, left / scale), v: scaled(track.v, 1, top / scale) } };
}

/** The `track` covers the piece that `own` does. */
export function alignedLayers(frame: Frame, format: FrameFormat, track: Track, scale: number, own: Layers): Layers {
  const [, ...ownChroma] = own.coarse;
  return recycling(() => {
    const { reached, into } = reachedBy(track, scale, own.piece, format);
    const [fine] = alignPlanes([readLight(frame, format, track.gain, reached)], [own.fine], into, scale);
    const chroma =
      ownChroma.length > 0 ? alignPlanes(readChroma(frame.data, format, reached), ownChroma, into, scale / 2) : [];
    return { piece: own.piece, fine, coarse: [halve(fine), ...chroma] };
  });
}
