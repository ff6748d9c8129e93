// Runs a U-Net in floats, on any CPU.
import { rowsOf } from "../core/matrices.js";
import { recycling } from "../core/plane.js";
import { type Engine, strips } from "./engine.js";
import { addDoubled, blankFeatures, blockLayer, convolutionLayer, type Features } from "./features.js";
import { type SavedLayers, once } from "./saved-layers.js";

export function floatEngine(saved: SavedLayers): Engine<Features> {
  const convolution = once((layer) => convolutionLayer(...saved.parts(layer)));
  const mixing = once((layer) => blockLayer(...saved.parts(layer), "map"));
  return {
    gather(name, size, produce) {
      const map = blankFeatures(size, saved.parts(name)[1].length);
      for (const [top, height] of strips(0, size.height)) {
        recycling(() => map.data.set(produce(top, height).data, top * map.width));
      }
      return map;
    },
    leave: (layer, map, top, height) => mixing(layer)([{ ...map, ...rowsOf(map, top, height) }]),
    convolve: (layer, input, onto) => convolution(layer)(input, { onto, rectifies: true }),
    down: (layer, input, onto) => mixing(layer)([input], { onto, rectifies: true }),
    up: (layer, input, onto) => recycling(() => addDoubled(onto, mixing(layer)([input]), true)),
  };
}
