// Brings a frame's neighbours into register with it.
import { toLight } from "../imaging/light.js";
import { type Plane, recycling } from "../imaging/plane.js";
import { blendByMap, halve } from "../imaging/resample.js";
import { warpAll } from "../imaging/warp.js";
import type { Frame, FrameFormat } from "./frame.js";
import type { Track } from "./motion.js";
import { readChroma, readLuma } from "./picture.js";

/** A frame as the solve wants it. */
export interface Layers {
  /** Luma, in linear light. */
  readonly fine: Plane;
  /** At half size: that light, then the chroma. */
  readonly coarse: readonly Plane[];
}

function readLight(frame: Frame, format: FrameFormat): Plane {
  const luma = readLuma(frame.data, format);
  return toLight(luma, luma);
}

export function ownLayers(frame: Frame, format: FrameFormat): Layers {
  const fine = readLight(frame, format);
  return { fine, coarse: [halve(fine), ...readChroma(frame.data, format)] };
}

/** Where the neighbour does not show a pixel, the frame's own stands in. `scale` is the track's. */
export function alignedLayers(frame: Frame, format: FrameFormat, track: Track, scale: number, own: Layers): Layers {
  const pull = (planes: Plane[], fallbacks: readonly Plane[], factor: number): Plane[] =>
    warpAll(planes, track, factor).map((plane, i) => blendByMap(fallbacks[i], plane, track.visible, factor, plane));
  return recycling(() => {
    const [fine] = pull([readLight(frame, format)], [own.fine], scale);
    const chroma = format.colour === "grey" ? [] : pull(readChroma(frame.data, format), own.coarse.slice(1), scale / 2);
    return { fine, coarse: [halve(fine), ...chroma] };
  });
}
