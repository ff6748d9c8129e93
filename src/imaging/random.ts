/** A repeatable stream of numbers from 0 up to 1. Good enough for sampling, and for nothing secret. */
export function seededRandom(seed: number): () => number {
  let state = (Math.imul(seed, 2654435761) + 1) >>> 0;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}
