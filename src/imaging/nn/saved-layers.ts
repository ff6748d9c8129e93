// A model's weights, by the names of its layers.
import type { WeightTensor } from "./graph/onnx-file.js";
import { onnxWeights } from "./onnx-weights.js";

export interface SavedLayers {
  has(layer: string): boolean;
  parts(layer: string): [weights: WeightTensor, bias: Float32Array];
  /** For each channel of the layer's map, the values that the bytes 0 and 255 stand for. */
  range(layer: string): [low: Float32Array, high: Float32Array];
}

export function savedLayers(model: string): SavedLayers {
  const saved = onnxWeights(model);
  return {
    has: (layer) => saved.has(`${layer}.weight`),
    parts: (layer) => [saved.get(`${layer}.weight`)!, saved.get(`${layer}.bias`)!.data],
    range: (layer) => [saved.get(`${layer}.low`)!.data, saved.get(`${layer}.high`)!.data],
  };
}

/** Prepares each layer when it is first used. */
export function once<Name extends string, Layer>(prepare: (name: Name) => Layer): (name: Name) => Layer {
  const prepared = new Map<Name, Layer>();
  return (name) => {
    if (!prepared.has(name)) prepared.set(name, prepare(name));
    return prepared.get(name)!;
  };
}
