import { native } from "./addon.js";

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** A picture of floats, row after row with no padding. */
export interface Plane extends Size {
  readonly data: Float32Array;
}

/** An array that is in use, and the spare one that it is the start of. */
interface Loan {
  readonly data: Float32Array;
  readonly room: Float32Array;
}

// Fresh memory costs more in page faults than most kernels cost in arithmetic, so planes are reused.
const spare = new Map<number, Float32Array[]>();
const scopes: Loan[][] = [];

/** In floats. */
const CACHE_LINE = 16;
/** Smaller arrays are not worth aligning. */
const MIN_ALIGNED = 4096;
/** A plane may take a spare array that is less than this many times its size. */
const MOST_SLACK = 2;

/** Large ones start on a cache line, so that no vector has to be read from two. */
export function alignedFloats(length: number): Float32Array {
  if (length < MIN_ALIGNED) return new Float32Array(length);
  const room = new Float32Array(length + CACHE_LINE);
  const skipped = native<{ floatsToLine(values: Float32Array): number }>().floatsToLine(room);
  return room.subarray(skipped, skipped + length);
}

/**
 * The smallest spare array that fits. Sizes follow the blur, and keeping arrays of each would fill the memory. So if none
 * fits, one that is a little too small is dropped, for the new one to take its place.
 */
function takeSpare(length: number): Float32Array | undefined {
  const exact = spare.get(length)?.pop();
  if (exact || length < MIN_ALIGNED) return exact;
  const isNear = (size: number): boolean => Math.max(size / length, length / size) < MOST_SLACK;
  const sizes = [...spare.keys()].filter((size) => isNear(size) && spare.get(size)!.length > 0).sort((a, b) => a - b);
  const larger = sizes.find((size) => size > length);
  const taken = spare.get(larger ?? sizes[0])?.pop();
  return larger ? taken : undefined;
}

/** A plane that may hold old values: for a kernel that writes every pixel. */
export function scratchPlane({ width, height }: Size): Plane {
  const scope = scopes.at(-1);
  const length = width * height;
  const room = (scope && takeSpare(length)) ?? alignedFloats(length);
  const data = room.length === length ? room : room.subarray(0, length);
  scope?.push({ data, room });
  return { data, width, height };
}

/** Bytes that may hold old values. `recycling` takes them back even if they are part of its result. */
export function scratchBytes(length: number): Uint8Array {
  const { data } = scratchPlane({ width: Math.ceil(length / Float32Array.BYTES_PER_ELEMENT), height: 1 });
  return new Uint8Array(data.buffer, data.byteOffset, length);
}

export function createPlane(size: Size, value = 0): Plane {
  const plane = scratchPlane(size);
  plane.data.fill(value);
  return plane;
}

export function copyPlane(plane: Plane, out = scratchPlane(plane)): Plane {
  out.data.set(plane.data);
  return out;
}

/** Planes of one size, end to end in `data`. */
export function viewPlanes(data: Float32Array, { width, height }: Size): Plane[] {
  const area = width * height;
  return Array.from({ length: data.length / area }, (_, i) => ({
    data: data.subarray(i * area, (i + 1) * area),
    width,
    height,
  }));
}

function addSpare({ room }: Loan): void {
  if (spare.has(room.length)) spare.get(room.length)!.push(room);
  else spare.set(room.length, [room]);
}

/** Takes back a plane of the innermost `recycling` before that ends. Any other plane is left alone. */
export function releasePlane({ data }: Pick<Plane, "data">): void {
  const at = scopes.at(-1)?.findIndex((loan) => loan.data === data) ?? -1;
  if (at >= 0) addSpare(scopes.at(-1)!.splice(at, 1)[0]);
}

function closeScope(kept: readonly Plane[]): void {
  const buffers = kept.map(({ data }) => data.buffer);
  for (const loan of scopes.pop()!) {
    if (buffers.includes(loan.data.buffer)) scopes.at(-1)?.push(loan);
    else addSpare(loan);
  }
}

export function planesIn(value: unknown): Plane[] {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return [];
  return "data" in value && value.data instanceof Float32Array
    ? [value as Plane]
    : Object.values(value).flatMap(planesIn);
}

/** Runs `work`, then takes back for reuse every plane made during it, except those found in its result. */
export function recycling<Result>(work: () => Result): Result {
  scopes.push([]);
  let result: Result | undefined;
  try {
    return (result = work());
  } finally {
    closeScope(planesIn(result));
  }
}

/** Lets go of the planes held for reuse. */
export function releaseSparePlanes(): void {
  spare.clear();
}

/** Like `recycling`, but then frees the spare planes: for a task whose successor may need other sizes. */
export function releasingPlanes<Result>(work: () => Result): Result {
  try {
    return recycling(work);
  } finally {
    releaseSparePlanes();
  }
}
