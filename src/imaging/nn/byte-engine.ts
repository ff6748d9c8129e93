// Runs a U-Net in bytes. See native/kernels/nn/quantised.h.
import { native } from "../core/addon.js";
import { type Plane, recycling, scratchPlane, type Size } from "../core/plane.js";
import { type Engine, strips } from "./engine.js";
import { blankFeatures } from "./features.js";
import { type ByteScale, byteScale, type QuantisedLayer, quantiseLayer } from "./quantise.js";
import { once, type SavedLayers } from "./saved-layers.js";

interface Kernels {
  convolveBytes(
    out: Plane,
    map: Plane,
    width: number,
    channels: number,
    weights: Int8Array,
    factors: Plane,
    side: number,
    adds: number,
  ): void;
  quantiseRows(out: Plane, rows: Plane, factors: Plane, top: number): void;
  leaveBytes(rows: Plane, map: Plane, channels: number, weights: Int8Array, factors: Plane, top: number): void;
}

export interface ByteMap {
  readonly store: Plane;
  readonly size: Size;
  readonly scale: ByteScale;
}

/** A row has room for a multiple of this many pixels, and two more. */
const ROW_BLOCK = 24;

function blankMap({ width, height }: Size, scale: ByteScale): ByteMap {
  const pixels = Math.ceil(width / ROW_BLOCK) * ROW_BLOCK + 2;
  return { store: scratchPlane({ width: (pixels * scale.step.length) / 4, height }), size: { width, height }, scale };
}

export function byteEngine(saved: SavedLayers): Engine<ByteMap> {
  const scaleOf = once((layer: string) => byteScale(...saved.range(layer)));
  const quantised = new Map<string, QuantisedLayer>();

  /** A layer always reads the same maps, so their scales are folded into its weights once. */
  function layerBetween(
    layer: string,
    ...scales: [input: ByteScale, output?: ByteScale, addend?: ByteScale]
  ): QuantisedLayer {
    if (!quantised.has(layer)) quantised.set(layer, quantiseLayer(...saved.parts(layer), ...scales));
    return quantised.get(layer)!;
  }

  function apply(layer: string, input: ByteMap, growth: number, onto?: ByteMap): ByteMap {
    const scale = scaleOf(layer);
    const { weights, factors, side } = layerBetween(layer, input.scale, scale, onto?.scale);
    const { width, height } = input.size;
    const out = onto ?? blankMap({ width: width * growth, height: height * growth }, scale);
    const channels = input.scale.step.length;
    native<Kernels>().convolveBytes(
      out.store,
      input.store,
      width,
      channels,
      weights,
      factors,
      side,
      Number(Boolean(onto)),
    );
    return { ...out, scale };
  }

  return {
    gather(name, size, produce) {
      const map = blankMap(size, scaleOf(name));
      for (const [top, height] of strips(0, size.height)) {
        recycling(() => native<Kernels>().quantiseRows(map.store, produce(top, height), map.scale.toBytes, top));
      }
      return map;
    },
    leave(layer, { store, size, scale }, top, height) {
      const { weights, factors } = layerBetween(layer, scale);
      const rows = blankFeatures({ width: size.width, height }, factors.width);
      native<Kernels>().leaveBytes(rows, store, scale.step.length, weights, factors, top);
      return rows;
    },
    convolve: (layer, input, onto) => apply(layer, input, 1, onto),
    down: (layer, input, onto) => apply(layer, input, 0.5, onto),
    up: (layer, input, onto) => apply(layer, input, 2, onto),
  };
}
