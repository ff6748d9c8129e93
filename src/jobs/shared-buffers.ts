import { type Size, viewPlanes } from "../imaging/plane.js";
import type { PairMotion } from "../video/motion.js";

/** Shared memory is freed only once every thread has collected its garbage, so it is lent out and taken back. */
export class Lender<Item> {
  readonly #spare: Item[] = [];

  constructor(private readonly make: () => Item) {}

  take(): Item {
    return this.#spare.pop() ?? this.make();
  }

  giveBack(item: Item): void {
    this.#spare.push(item);
  }
}

export function sharedBytes(length: number): Uint8Array {
  return new Uint8Array(new SharedArrayBuffer(length));
}

export function sharedMotion(size: Size): PairMotion {
  const bytes = 6 * size.width * size.height * Float32Array.BYTES_PER_ELEMENT;
  const planes = viewPlanes(new Float32Array(new SharedArrayBuffer(bytes)), size);
  const [forward, backward] = [planes.slice(0, 3), planes.slice(3)].map(([u, v, visible]) => ({ u, v, visible }));
  return { forward, backward };
}
