// Pictures of what the restoration found, each over a dimmed copy of the frame.
import { type Plane, recycling, type Size } from "../imaging/plane.js";
import { PATH_KNOTS, TILE_STEP } from "../imaging/tile-solve.js";
import { flowPicture, flowScale } from "./motion.js";
import { findNeighbours, type Neighbour, type Neighbourhood } from "./neighbourhood.js";
import { pathWeights, tileDisplacements, tracePaths } from "./paths.js";
import { readLuma } from "./picture.js";
import type { Treatment } from "./restore.js";
import { findSegments } from "./segments.js";

/** Red, green and blue bytes for each pixel. */
export interface RgbPicture extends Size {
  readonly data: Uint8Array;
}

export type Maps = Record<"flow" | "segments" | "kernels", RgbPicture>;

/** Red, green, blue and opacity, each from 0 to 1. */
type Paint = readonly [number, number, number, number];

const CLEAR: Paint = [0, 0, 0, 0];
const SEGMENT_HUES = [0.6, 0.05, 0.33, 0.85];
/** The motion, in pixels, that is drawn at half of full colour. */
const MIDDLING_MOTION = 8;

function fromHue(turns: number, saturation: number, opacity: number): Paint {
  const channel = (phase: number): number => 1 - saturation * (0.5 - 0.5 * Math.cos(2 * Math.PI * (turns - phase)));
  return [channel(0), channel(1 / 3), channel(2 / 3), opacity];
}

/** `paintAt` is asked once for each pixel of a plane `scale` times smaller than the frame. */
function overlay({ data: luma, width, height }: Plane, scale: number, paintAt: (index: number) => Paint): RgbPicture {
  const columns = Math.ceil(width / scale);
  const paints = Array.from({ length: columns * Math.ceil(height / scale) }, (_, index) => paintAt(index));
  const data = new Uint8ClampedArray(3 * luma.length);
  for (let i = 0; i < luma.length; i++) {
    const paint = paints[Math.floor(i / width / scale) * columns + Math.floor((i % width) / scale)];
    for (let c = 0; c < 3; c++) data[3 * i + c] = 255 * (paint[3] * paint[c] + (1 - paint[3]) * 0.6 * luma[i]);
  }
  return { data: new Uint8Array(data.buffer), width, height };
}

function drawPaths(picture: RgbPicture, paths: Float32Array): RgbPicture {
  const columns = Math.ceil(picture.width / TILE_STEP) + 1;
  for (let knot = 0; knot < paths.length / 2; knot++) {
    if (knot % PATH_KNOTS === 0) continue;
    const tile = Math.floor(knot / PATH_KNOTS);
    const [fromX, fromY, toX, toY] = paths.subarray(2 * knot - 2, 2 * knot + 2);
    for (let t = 0; t <= 1; t += 1 / 16) {
      const x = Math.round((tile % columns) * TILE_STEP + fromX + t * (toX - fromX));
      const y = Math.round(Math.floor(tile / columns) * TILE_STEP + fromY + t * (toY - fromY));
      if (x >= 0 && x < picture.width && y >= 0 && y < picture.height)
        picture.data.set([255, 230, 0], 3 * (y * picture.width + x));
    }
  }
  return picture;
}

function flowPaint({ track: { u, v, visible }, offset }: Neighbour, scale: number): (index: number) => Paint {
  return (i) => {
    const length = scale * Math.hypot(u.data[i], v.data[i]);
    const direction = Math.atan2(offset * v.data[i], offset * u.data[i]) / (2 * Math.PI);
    return fromHue(direction, length / (length + MIDDLING_MOTION), 0.8 * visible.data[i]);
  };
}

/** Flow as hue and strength of colour, dark where hidden; segments as tints; kernels as paths at true size. */
export function drawMaps(neighbourhood: Neighbourhood, { shutter, stages }: Treatment): Maps {
  const { frames, centre, format } = neighbourhood;
  const scale = flowScale(format, stages);
  return recycling(() => {
    const luma = readLuma(frames[centre].data, format);
    const bare = (): RgbPicture => overlay(luma, scale, () => CLEAR);
    const neighbours = findNeighbours(neighbourhood);
    if (neighbours.length === 0) return { flow: bare(), segments: bare(), kernels: bare() };
    const next = neighbours.find(({ offset }) => offset === 1) ?? neighbours[0];
    const picture = flowPicture(frames[centre], format, stages);
    const segments = findSegments(next.track, picture, flowPicture(next.frame, format, stages));
    const weights = pathWeights(
      neighbours.map(({ time }) => time),
      shutter,
      1,
    );
    return {
      flow: overlay(luma, scale, flowPaint(next, scale)),
      segments: overlay(luma, scale, (i) =>
        segments ? fromHue(SEGMENT_HUES[segments.labels.data[i]], 1, 0.5 * segments.rigidity.data[i]) : CLEAR,
      ),
      kernels: drawPaths(bare(), tracePaths(tileDisplacements(picture, neighbours, TILE_STEP / scale), weights, scale)),
    };
  });
}
