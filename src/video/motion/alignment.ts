// Warps a frame's neighbours onto it.
import { maxAbs, scale as scaled } from "../../imaging/core/arithmetic.js";
import { toLinear } from "../../imaging/core/linear-light.js";
import { type Plane, recycling } from "../../imaging/core/plane.js";
import type { Region } from "../../imaging/core/regions.js";
import { grow } from "../../imaging/core/tiling.js";
import { warpOver } from "../../imaging/motion/warp.js";
import { halve } from "../../imaging/operators/resample.js";
import type { Frame, FrameFormat } from "../frame/format.js";
import { readChroma, readLuma, type Rows } from "../frame/planes.js";
import type { Track } from "./track.js";

/** A frame's planes at the two scales of the solve. */
export interface Layers {
  /** The rows of the frame that they hold. */
  readonly band: Region;
  /** Luma, in linear light. */
  readonly fine: Plane;
  /** At half size: the same luma, then the chroma. */
  readonly coarse: readonly Plane[];
}

export function readLight(frame: Frame, format: FrameFormat, gain = 1, rows?: Rows): Plane {
  const luma = readLuma(frame.data, format, rows);
  return toLinear(gain === 1 ? luma : scaled(luma, gain, 0, luma), luma);
}

export function ownLayers(frame: Frame, format: FrameFormat, withChroma: boolean, band: Region): Layers {
  const fine = readLight(frame, format, 1, band);
  return { band, fine, coarse: [halve(fine), ...(withChroma ? readChroma(frame.data, format, band) : [])] };
}

export const lumaOf = (layers: Layers): Layers => ({ ...layers, coarse: layers.coarse.slice(0, 1) });

/** Warps `planes` along the track, which is `scale` times smaller. Occluded pixels are taken from `own`. */
export function alignPlanes(planes: readonly Plane[], own: readonly Plane[], track: Track, scale: number): Plane[] {
  return warpOver(planes, track, scale, own, track.visible);
}

/** The rows of the other frame that a band's track reaches, and the track from the band into those rows. */
function reachedRows(format: FrameFormat, band: Region, track: Track, scale: number): { rows: Rows; into: Track } {
  if (band.height === format.height) return { rows: band, into: track };
  const rows = grow(band, scale * Math.ceil(maxAbs(track.v) + 2), format);
  return { rows, into: { ...track, v: scaled(track.v, 1, (band.top - rows.top) / scale) } };
}

/** The `track` covers the band that `own` does. */
export function alignedLayers(frame: Frame, format: FrameFormat, track: Track, scale: number, own: Layers): Layers {
  const [, ...ownChroma] = own.coarse;
  return recycling(() => {
    const { rows, into } = reachedRows(format, own.band, track, scale);
    const [fine] = alignPlanes([readLight(frame, format, track.gain, rows)], [own.fine], into, scale);
    const chroma =
      ownChroma.length > 0 ? alignPlanes(readChroma(frame.data, format, rows), ownChroma, into, scale / 2) : [];
    return { band: own.band, fine, coarse: [halve(fine), ...chroma] };
  });
}
