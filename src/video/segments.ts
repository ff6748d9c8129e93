// Motion segments: the camera's motion, then things that move on their own, each following one homography.
// Dense flow wanders where blur leaves it little to hold, and bends straight edges. A homography cannot.
import { blend, divide, magnitude, multiply, ramp, subtract } from "../imaging/arithmetic.js";
import { boxMean, edgeStrength } from "../imaging/filters.js";
import { findHomography, type Homography, type Match, nearestHomography, squaredMiss } from "../imaging/homography.js";
import { type Plane, recycling } from "../imaging/plane.js";
import { type Flow, warp } from "../imaging/warp.js";

const MOST_SEGMENTS = 4;
const SAMPLES = 600;
/** A segment holds at least this share of the samples. */
const SMALLEST_SHARE = 0.05;
/** In the flow's pixels: how much nearer another motion must be than the camera's, and how far any may be. */
const CAMERA_PREFERENCE = 0.05;
const MOST_GAP = 1.4;
/** How many times worse than the dense flow a rigid motion may explain the pictures. */
const MOST_EXCESS = 1.3;

/** The flow at the strongest edge of each cell of a grid: elsewhere it is only a guess. */
function sampleFlow({ u, v }: Flow, picture: Plane): Match[] {
  const { data: edges, width, height } = edgeStrength(picture);
  const cell = Math.max(4, Math.round(Math.sqrt((width * height) / SAMPLES)));
  const stride = Math.ceil(cell / 4);
  const matches: Match[] = [];
  for (let top = 0; top + cell <= height; top += cell) {
    for (let left = 0; left + cell <= width; left += cell) {
      let best = top * width + left;
      for (let y = top; y < top + cell; y += stride) {
        for (let i = y * width + left; i < y * width + left + cell; i += stride) if (edges[i] > edges[best]) best = i;
      }
      const match = { x: best % width, y: Math.floor(best / width), u: u.data[best], v: v.data[best] };
      const [toX, toY] = [match.x + match.u, match.y + match.v];
      if (edges[best] > 0.002 && toX >= 0 && toX < width && toY >= 0 && toY < height) matches.push(match);
    }
  }
  return matches;
}

/** The rigid motions in a flow, the most widespread first. */
export function findMotions(flow: Flow, from: Plane): Homography[] {
  let matches = recycling(() => sampleFlow(flow, from));
  const smallest = Math.max(8, SMALLEST_SHARE * matches.length);
  const speed = matches.reduce((sum, { u, v }) => sum + Math.sqrt(u * u + v * v), 0) / matches.length;
  const tolerance = 0.2 + 0.02 * speed;
  const motions: Homography[] = [];
  while (motions.length < MOST_SEGMENTS && matches.length >= smallest) {
    const motion = findHomography(matches, tolerance);
    if (!motion) break;
    const rest = matches.filter((match) => !(squaredMiss(motion, match) < (1.5 * tolerance) ** 2));
    if (matches.length - rest.length < smallest) break;
    motions.push(motion);
    matches = rest;
  }
  return motions;
}

function mismatch(from: Plane, to: Plane, flow: Flow): Plane {
  return recycling(() => {
    const error = subtract(warp(to, flow), from);
    return boxMean(multiply(error, error, error), 4);
  });
}

/** Each pixel's segment, counted from 0, and how far (0 to 1) it follows that segment's motion, `rigid`. */
export interface Segments {
  readonly labels: Plane;
  readonly rigidity: Plane;
  readonly rigid: Flow;
}

/** A pixel is rigid where its segment's motion is near the dense flow and explains the pictures about as well. */
export function findSegments(flow: Flow, from: Plane, to: Plane): Segments | undefined {
  const motions = findMotions(flow, from);
  if (motions.length === 0) return undefined;
  return recycling(() => {
    const { labels, rigid } = nearestHomography(flow, motions, CAMERA_PREFERENCE);
    const excess = divide(mismatch(from, to, rigid), mismatch(from, to, flow), 4e-6);
    const gap = magnitude(subtract(rigid.u, flow.u), subtract(rigid.v, flow.v));
    const rigidity = multiply(ramp(excess, MOST_EXCESS, 1, excess), ramp(gap, MOST_GAP, MOST_GAP / 2, gap));
    return { labels, rigid, rigidity: boxMean(rigidity, 2) };
  });
}

/** Moves `flow`, in place, onto its segments' motions. */
export function straighten(flow: Flow, { rigid, rigidity }: Segments): void {
  blend(flow.u, rigid.u, rigidity, flow.u);
  blend(flow.v, rigid.v, rigidity, flow.v);
}
