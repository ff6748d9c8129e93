// The U-Net of models/train/fusion/network.py, layer for layer. Written out, it can fuse each sum into the
// convolution before it, so only the weights come from the model's file.
import { hasByteProducts } from "../../core/addon.js";
import { type Plane, recycling, type Size } from "../../core/plane.js";
import { cutRegion } from "../../core/regions.js";
import { byteEngine } from "../byte-engine.js";
import { type Engine, strips } from "../engine.js";
import { blockLayer, type Features } from "../features.js";
import { floatEngine } from "../float-engine.js";
import { once, type SavedLayers, savedLayers } from "../saved-layers.js";
import { CONTEXT_SCALE } from "./context.js";

/** One tile's way through a network. Rows are counted in the tile's pixels. */
export interface FusionJob {
  readonly size: Size;
  readonly context: readonly Plane[];
  /** Gives some rows of the candidates, folded. */
  read(top: number, height: number): Features;
  /** The rows for which a choice is wanted. */
  readonly wanted: { readonly top: number; readonly height: number };
  /** Takes some rows of the choice, folded. */
  write(top: number, choice: Features): void;
}

export interface FusionNetwork {
  /** The side of the square that each pixel of a folded map holds. */
  readonly stride: number;
  run(job: FusionJob): void;
}

const STRIDES = { fast: 4, balanced: 2, best: 2, chooser: 2 };

type ModelName = keyof typeof STRIDES;

function build<Map>(saved: SavedLayers, stride: number, engine: Engine<Map>): FusionNetwork {
  const contextLevel = Math.log2(CONTEXT_SCALE / stride);
  const enter = blockLayer(...saved.parts("enter"), "map");
  const enterContext = blockLayer(...saved.parts("enter_context"), "planes");

  function run(job: FusionJob): void {
    const contextRows = (top: number, height: number): Features =>
      enterContext(job.context.map((plane) => cutRegion(plane, { left: 0, top, width: plane.width, height })));
    const firstRows = (top: number, height: number): Features => {
      const onto = contextLevel === 0 ? contextRows(top, height) : undefined;
      return enter([job.read(top * stride, height * stride)], { onto, rectifies: true });
    };
    const through = (features: Map, level: number): Map => {
      for (let block = 0; saved.has(`blocks.${level}.${block}.first`); block++) {
        const name = `blocks.${level}.${block}`;
        features = recycling(() =>
          engine.convolve(`${name}.second`, engine.convolve(`${name}.first`, features), features),
        );
      }
      if (!saved.has(`down.${level}`)) return features;
      const joined = recycling(() => {
        const context =
          level + 1 === contextLevel ? engine.gather("enter_context", job.context[0], contextRows) : undefined;
        return engine.up(`up.${level}`, through(engine.down(`down.${level}`, features, context), level + 1), features);
      });
      return engine.convolve(`merge.${level}`, joined);
    };

    const size = { width: job.size.width / stride, height: job.size.height / stride };
    const last = through(engine.gather("enter", size, firstRows), 0);
    for (const [top, height] of strips(job.wanted.top / stride, Math.ceil(job.wanted.height / stride))) {
      recycling(() => job.write(top * stride, engine.leave("leave", last, top, height)));
    }
  }
  return { stride, run: (job) => recycling(() => run(job)) };
}

function loader<Map>(engineOf: (saved: SavedLayers) => Engine<Map>): (model: ModelName) => FusionNetwork {
  return once((model) => {
    const saved = savedLayers(model);
    return build(saved, STRIDES[model], engineOf(saved));
  });
}

const LOADERS = { floats: loader(floatEngine), bytes: loader(byteEngine) };

export type Precision = keyof typeof LOADERS;

/** Each network is loaded once for each thread. It runs in bytes where those are faster. */
export function fusionNetwork(
  model: ModelName,
  precision: Precision = hasByteProducts() ? "bytes" : "floats",
): FusionNetwork {
  return LOADERS[precision](model);
}
