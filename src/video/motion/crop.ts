// Crops frames and their motion to the picture between the black bars.
import { recycling, scratchBytes } from "../../imaging/core/plane.js";
import { cutRegion, type Region } from "../../imaging/core/regions.js";
import { wholeOf } from "../../imaging/core/tiling.js";
import { frameBytes, type FrameFormat, planeLayouts } from "../frame/format.js";
import { chromaRegion, samplesIn } from "../frame/planes.js";
import { mapNeighbourhood, type Neighbour, type Neighbourhood, type SourceFrame } from "./neighbourhood.js";
import type { PairMotion, Track } from "./track.js";

/** The bounding box of the frames' pictures. */
export function pictureOf({ format, frames }: Pick<Neighbourhood, "format" | "frames">): Region {
  const regions = frames.map(({ picture }) => picture ?? wholeOf(format));
  const left = Math.min(...regions.map((region) => region.left));
  const top = Math.min(...regions.map((region) => region.top));
  const right = Math.max(...regions.map((region) => region.left + region.width));
  const bottom = Math.max(...regions.map((region) => region.top + region.height));
  return { left, top, width: right - left, height: bottom - top };
}

export function isWhole(region: Region, format: FrameFormat): boolean {
  return region.width === format.width && region.height === format.height;
}

/** The frame, with its blur field placed from the corner of a region. */
export function seenFrom({ blur, ...frame }: SourceFrame, { left, top }: Region): SourceFrame {
  return { ...frame, blur: blur && { ...blur, left: blur.left - left, top: blur.top - top } };
}

function cropFrame(
  { data, blur, time, heldUntil }: SourceFrame,
  format: FrameFormat,
  cropped: FrameFormat,
  region: Region,
): SourceFrame {
  const out = scratchBytes(frameBytes(cropped));
  planeLayouts(cropped).forEach(({ offset }, index) => {
    const part = index === 1 || index === 2 ? chromaRegion(region, format) : region;
    recycling(() => out.set(samplesIn(data, format, index, part), offset));
  });
  return seenFrom({ data: out, time, heldUntil, blur }, region);
}

/**
 * The region may reach past the track's planes, whose borders then repeat. Flow is smooth, so its corner is rounded.
 */
function cropTrack({ u, v, visible, gain }: Track, scale: number, region: Region): Track {
  const small = {
    left: Math.round(region.left / scale),
    top: Math.round(region.top / scale),
    width: Math.ceil(region.width / scale),
    height: Math.ceil(region.height / scale),
  };
  return { u: cutRegion(u, small), v: cutRegion(v, small), visible: cutRegion(visible, small), gain };
}

export function cropMotion({ scale, forward, backward }: PairMotion, region: Region): PairMotion {
  return { scale, forward: cropTrack(forward, scale, region), backward: cropTrack(backward, scale, region) };
}

/** Crops a neighbour's track and blur field, and leaves its pixels whole, since the track may lead out of the region. */
export function cropNeighbour<Other extends Pick<Neighbour, "frame" | "track">>(
  other: Other,
  scale: number,
  region: Region,
): Other {
  return { ...other, frame: seenFrom(other.frame, region), track: cropTrack(other.track, scale, region) };
}

/** The region's corner must lie on a sample of every plane, as that of `pictureOf` does. */
export function cropWindow(near: Neighbourhood, region: Region): Neighbourhood {
  if (isWhole(region, near.format)) return near;
  const format = { ...near.format, width: region.width, height: region.height };
  return mapNeighbourhood(
    near,
    format,
    (frame) => cropFrame(frame, near.format, format, region),
    (motion) => cropMotion(motion, region),
  );
}
