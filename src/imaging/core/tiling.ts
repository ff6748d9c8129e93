// Covering a picture with tiles or patches, and padding planes.
import { createPlane, type Plane, scratchPlane, type Size } from "./plane.js";
import type { Region } from "./regions.js";

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

export function wholeOf({ width, height }: Size): Region {
  return { left: 0, top: 0, width, height };
}

/** `region` and a margin round it, as far as that lies within `bounds`. */
export function grow(region: Region, margin: number, bounds: Size): Region {
  const left = Math.max(0, region.left - margin);
  const top = Math.max(0, region.top - margin);
  const width = Math.min(bounds.width, region.left + region.width + margin) - left;
  return { left, top, width, height: Math.min(bounds.height, region.top + region.height + margin) - top };
}

/** Where `region` lies as seen from the corner of `outer`. */
export function within(region: Region, outer: Region): Region {
  return { ...region, left: region.left - outer.left, top: region.top - outer.top };
}

/** Adds `part` to the region of `sum` whose corner is given. */
export function addInto(sum: Plane, part: Plane, { left, top }: Region): void {
  for (let y = 0; y < part.height; y++) {
    const to = (top + y) * sum.width + left;
    const from = y * part.width;
    for (let x = 0; x < part.width; x++) sum.data[to + x] += part.data[from + x];
  }
}

/** The plane within a larger one that is otherwise zero. */
export function padWithZeros(plane: Plane, size: Size, { left, top } = wholeOf(plane)): Plane {
  const out = createPlane(size);
  for (let y = 0; y < plane.height; y++) {
    out.data.set(plane.data.subarray(y * plane.width, (y + 1) * plane.width), (top + y) * size.width + left);
  }
  return out;
}

/** The plane at the top left of a larger one, whose rest fades from each edge to the opposite one, so that it tiles. */
export function padPeriodically(plane: Plane, size: Size): Plane {
  const out = padWithZeros(plane, size);
  const { data, width } = out;
  const fade = (step: number, gap: number): number => 0.5 - 0.5 * Math.cos((Math.PI * (step + 1)) / (gap + 1));
  for (let x = plane.width; x < width; x++) {
    const share = fade(x - plane.width, width - plane.width);
    for (let row = 0; row < plane.height * width; row += width) {
      data[row + x] = (1 - share) * data[row + plane.width - 1] + share * data[row];
    }
  }
  const lastRow = (plane.height - 1) * width;
  for (let y = plane.height; y < size.height; y++) {
    const share = fade(y - plane.height, size.height - plane.height);
    for (let x = 0; x < width; x++) data[y * width + x] = (1 - share) * data[lastRow + x] + share * data[x];
  }
  return out;
}

/** The fewest tiles of nearly equal size, with no side over `longest`, that cover a picture without overlap. */
export function tilesOf({ width, height }: Size, longest: number): Region[] {
  const cuts = (length: number): [number, number][] => {
    const count = Math.ceil(length / longest);
    const at = (i: number): number => Math.round((i * length) / count);
    return Array.from({ length: count }, (_, i) => [at(i), at(i + 1) - at(i)]);
  };
  return cuts(height).flatMap(([top, height]) => cuts(width).map(([left, width]) => ({ left, top, width, height })));
}

/** Patches of one size, `side` at most, that overlap by half or more and reach every edge. */
export function overlappingPatches(size: Size, side: number): Region[] {
  const width = Math.min(side, size.width);
  const height = Math.min(side, size.height);
  const starts = (room: number): number[] => {
    const steps = Math.ceil((2 * room) / side);
    return Array.from({ length: steps + 1 }, (_, i) => (steps && Math.round((i * room) / steps)) || 0);
  };
  return starts(size.height - height).flatMap((top) =>
    starts(size.width - width).map((left) => ({ left, top, width, height })),
  );
}

/** A window that is nowhere quite zero, so that a sum of overlapping ones can be divided by. */
export function hannWindow(size: Size): Plane {
  const along = (length: number): number[] =>
    Array.from({ length }, (_, i) => Math.sin((Math.PI * (i + 0.5)) / length) ** 2);
  const across = along(size.width);
  const down = along(size.height);
  const out = scratchPlane(size);
  for (let y = 0; y < size.height; y++) {
    for (let x = 0; x < size.width; x++) out.data[y * size.width + x] = across[x] * down[y];
  }
  return out;
}

/** The middle of a picture, with no side over `longest`. */
export function middleOf(size: Size, longest: number): Region {
  const width = Math.min(size.width, longest);
  const height = Math.min(size.height, longest);
  return { left: (size.width - width) >> 1, top: (size.height - height) >> 1, width, height };
}

/** What two regions have in common, if anything. */
export function overlapOf(a: Region, b: Region): Region | undefined {
  const left = Math.max(a.left, b.left);
  const top = Math.max(a.top, b.top);
  const width = Math.min(a.left + a.width, b.left + b.width) - left;
  const height = Math.min(a.top + a.height, b.top + b.height) - top;
  return width > 0 && height > 0 ? { left, top, width, height } : undefined;
}
