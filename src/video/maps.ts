// Pictures of what the restoration found in a frame.
import { scale as scaled } from "../imaging/arithmetic.js";
import { drawFlow, fromHue, type Maps, overlay, type RgbPicture, segmentPaint } from "../imaging/maps.js";
import { type Plane, recycling } from "../imaging/plane.js";
import { shrink } from "../imaging/resample.js";
import { PATH_KNOTS, TILE_STEP } from "../imaging/tile-solve.js";
import { WIDEST_DEFOCUS } from "../imaging/varying-blur.js";
import { DEFOCUS_SCALE } from "./defocus.js";
import { alongDrafts, type Stretch } from "./drafts.js";
import { findNeighbours, type Neighbourhood } from "./neighbourhood.js";
import { pathWeights, tileDisplacements, tracePaths, twoSegmentWeights } from "./paths.js";
import { readLuma } from "./picture.js";
import { findSegments } from "./segments.js";
import type { Treatment } from "./stages.js";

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

function drawMotion(near: Neighbourhood, luma: Plane, { shutter, stages }: Treatment): Maps {
  const neighbours = findNeighbours(near);
  if (neighbours.length === 0) return { flow: overlay(luma), segments: overlay(luma), kernels: overlay(luma) };
  const { scale } = near.motions[0];
  const { track, frame, offset } = neighbours.find(({ offset }) => offset === 1) ?? neighbours[0];
  const picture = shrink(luma, scale);
  const segments = findSegments(track, picture, shrink(readLuma(frame.data, near.format), scale));
  const times = neighbours.map(({ time }) => time);
  const weights =
    stages.method === "joint-two-segment" ? twoSegmentWeights(neighbours, shutter) : pathWeights(times, shutter, 1);
  const paths = tracePaths(tileDisplacements(picture, neighbours, TILE_STEP / scale), weights, scale);
  return {
    flow: drawFlow(luma, { ...track, u: scaled(track.u, offset), v: scaled(track.v, offset) }, scale),
    segments: overlay(luma, scale, (i) => segmentPaint(segments?.labels.data[i] ?? 0, segments?.rigidity.data[i] ?? 0)),
    kernels: drawPaths(overlay(luma), paths),
  };
}

/** What the last pass drew itself takes the place of the general pictures. */
export function drawMaps(stretch: Stretch, treatment: Treatment): Maps {
  const { frames, drafts, centre, format } = stretch;
  const { defocus, maps } = drafts.at(centre) ?? {};
  return recycling(() => {
    const luma = readLuma(frames[centre].data, format);
    const focus = defocus && overlay(luma, DEFOCUS_SCALE, (i) => fromHue(0, 1, defocus.data[i] / WIDEST_DEFOCUS));
    return { ...drawMotion(alongDrafts(stretch), luma, treatment), ...(focus && { defocus: focus }), ...maps };
  });
}
