// The layers of a U-Net whose maps are all rectified. An engine holds the maps in floats or in bytes, and the network
// that is written against it need not know which.
import type { Size } from "../core/plane.js";
import type { Features } from "./features.js";

/** Each map and each layer has the name that it has in the model's file. A layer's map is named after the layer. */
export interface Engine<Map> {
  /** A map that is filled from floats. `produce` gives `height` rows from `top`, and is called for a few at a time. */
  gather(name: string, size: Size, produce: (top: number, height: number) => Features): Map;
  /** A 1x1 convolution of some rows of a map, into floats that are not rectified. */
  leave(layer: string, map: Map, top: number, height: number): Features;
  /** A 3x3 convolution, plus `onto`, rectified. `onto` is used up. */
  convolve(layer: string, input: Map, onto?: Map): Map;
  /** A 2x2 convolution of stride 2, plus `onto`, rectified. `onto` is used up. */
  down(layer: string, input: Map, onto?: Map): Map;
  /** A 1x1 convolution with each pixel repeated over 2x2, plus `onto`, rectified. `onto` is used up. */
  up(layer: string, input: Map, onto: Map): Map;
}

/** The rows that are made or read at a time, so that their floats stay in the cache. */
export const STRIP = 4;

export function* strips(top: number, height: number): Generator<[top: number, height: number]> {
  for (let y = top; y < top + height; y += STRIP) yield [y, Math.min(STRIP, top + height - y)];
}
