// Prepares frames for the solves: crops their black bars, and shrinks them until their streaks fit a tile. Only the
// change is enlarged again, so the frame keeps its finer detail.
import { scale as scaled } from "../imaging/core/arithmetic.js";
import { createPlane, type Plane, recycling, scratchBytes, type Size } from "../imaging/core/plane.js";
import { cutRegion, pasteRegion, type Region } from "../imaging/core/regions.js";
import { enlargeSharply, shrink, shrunkSize } from "../imaging/operators/resample.js";
import { frameBytes, type FrameFormat } from "./frame/format.js";
import { type Change, readChroma, readShrunkLuma, writePicture } from "./frame/planes.js";
import type { FrameWindow } from "./latent.js";
import { cropMotion, cropWindow, isWhole, pictureOf } from "./motion/crop.js";
import { mapNeighbourhood, type SourceFrame } from "./motion/neighbourhood.js";
import type { PairMotion, Track } from "./motion/track.js";

/** In pixels. Frames are halved until their usual streak is no longer than this. */
const LONGEST_STREAK = 32;
/** Frames are not halved to less than this side, which would leave too few tiles. */
const MIN_SIDE = 128;

/** How many times smaller to work on frames whose usual streak has that `length`. */
export function workingScale({ width, height }: Size, length: number): number {
  let scale = 1;
  while (length > LONGEST_STREAK * scale && Math.min(width, height) >= 2 * scale * MIN_SIDE) scale *= 2;
  return scale;
}

/** Its planes stay at least `leastScale` times smaller than the shrunk frames. */
function shrinkMotion({ scale, forward, backward }: PairMotion, factor: number, minScale: number): PairMotion {
  const further = Math.max(1, (minScale * factor) / scale);
  const shrunk = (track: Track): Track =>
    further === 1
      ? track
      : {
          u: scaled(shrink(track.u, further), 1 / further),
          v: scaled(shrink(track.v, further), 1 / further),
          visible: shrink(track.visible, further),
          gain: track.gain,
        };
  return { scale: (scale * further) / factor, forward: shrunk(forward), backward: shrunk(backward) };
}

function shrinkFrame(
  { data, blur, time, heldUntil }: SourceFrame,
  format: FrameFormat,
  small: FrameFormat,
  factor: number,
): SourceFrame {
  const out = scratchBytes(frameBytes(small)).fill(0);
  recycling(() => {
    const chroma = small.colour === "grey" ? [] : readChroma(data, format).map((plane) => shrink(plane, factor));
    writePicture(out, small, [readShrunkLuma(data, format, factor), ...chroma]);
  });
  const field = blur && {
    ...blur,
    u: scaled(blur.u, 1 / factor),
    v: scaled(blur.v, 1 / factor),
    left: blur.left / factor,
    top: blur.top / factor,
    step: blur.step / factor,
  };
  return { data: out, time, heldUntil, blur: field };
}

export interface ViewOptions {
  /** A power of two. */
  readonly scale: number;
  /** Whether a shrunk view drops its chroma. */
  readonly lumaOnly?: boolean;
}

function viewOf(window: FrameWindow, region: Region, { scale, lumaOnly }: ViewOptions): FrameWindow {
  const near = cropWindow(window, region);
  const latents = isWhole(region, window.format)
    ? window.latents
    : window.latents.map(({ luma, motion }) => ({
        luma: cutRegion(luma, region),
        motion: motion && cropMotion(motion, region),
      }));
  if (scale === 1) return { ...near, latents };
  const isGrey = lumaOnly || near.format.colour === "grey";
  const format: FrameFormat = {
    ...shrunkSize(region, scale),
    colour: isGrey ? "grey" : "yuv",
    chromaShift: isGrey ? { x: 0, y: 0 } : { x: 1, y: 1 },
    alpha: false,
    depth: 16,
    fullRange: true,
    transfer: "sdr",
  };
  return {
    ...mapNeighbourhood(
      near,
      format,
      (frame) => shrinkFrame(frame, near.format, format, scale),
      (motion) => shrinkMotion(motion, scale, isGrey ? 1 : 2),
    ),
    latents: latents.map(({ luma, motion }) => ({
      luma: shrink(luma, scale),
      motion: motion && shrinkMotion(motion, scale, 1),
    })),
  };
}

/** Runs `find` on the cropped and shrunk view, and returns its change at the size of the whole frame. */
export function atWorkingSize(window: FrameWindow, options: ViewOptions, find: (view: FrameWindow) => Change): Change {
  const region = pictureOf(window);
  const placed = (change: Plane, factor: number): Plane => {
    const size = shrunkSize(region, factor);
    const enlarged = enlargeSharply(change, size, options.scale);
    if (isWhole(region, window.format)) return enlarged;
    const whole = createPlane(shrunkSize(window.format, factor));
    const place = { ...size, left: region.left / factor, top: region.top / factor };
    pasteRegion(whole, enlarged, place, place);
    return whole;
  };
  return recycling(() => {
    const { luma, chroma } = find(viewOf(window, region, options));
    return { luma: placed(luma, 1), chroma: chroma.map((plane) => placed(plane, 2)) };
  });
}
