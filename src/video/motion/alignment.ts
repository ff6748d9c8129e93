// Warps a frame's neighbours onto it.
import { scale as scaled } from "../../imaging/core/arithmetic.js";
import { toLinear } from "../../imaging/core/linear-light.js";
import { type Plane, recycling } from "../../imaging/core/plane.js";
import { warpOver } from "../../imaging/motion/warp.js";
import { halve } from "../../imaging/operators/resample.js";
import type { Frame, FrameFormat } from "../frame/format.js";
import { readChroma, readLuma } from "../frame/planes.js";
import type { Track } from "./track.js";

/** A frame's planes at the two scales of the solve. */
export interface Layers {
  /** Luma, in linear light. */
  readonly fine: Plane;
  /** At half size: the same luma, then the chroma. */
  readonly coarse: readonly Plane[];
}

export function readLight(frame: Frame, format: FrameFormat, gain = 1): Plane {
  const luma = readLuma(frame.data, format);
  return toLinear(gain === 1 ? luma : scaled(luma, gain, 0, luma), luma);
}

export function ownLayers(frame: Frame, format: FrameFormat, withChroma: boolean): Layers {
  const fine = readLight(frame, format);
  return { fine, coarse: [halve(fine), ...(withChroma ? readChroma(frame.data, format) : [])] };
}

export const lumaOf = ({ fine, coarse }: Layers): Layers => ({ fine, coarse: coarse.slice(0, 1) });

/** Warps `planes` along the track, which is `scale` times smaller. Occluded pixels are taken from `own`. */
export function alignPlanes(planes: readonly Plane[], own: readonly Plane[], track: Track, scale: number): Plane[] {
  return warpOver(planes, track, scale, own, track.visible);
}

export function alignedLayers(frame: Frame, format: FrameFormat, track: Track, scale: number, own: Layers): Layers {
  const [, ...ownChroma] = own.coarse;
  return recycling(() => {
    const [fine] = alignPlanes([readLight(frame, format, track.gain)], [own.fine], track, scale);
    const chroma = ownChroma.length > 0 ? alignPlanes(readChroma(frame.data, format), ownChroma, track, scale / 2) : [];
    return { fine, coarse: [halve(fine), ...chroma] };
  });
}
