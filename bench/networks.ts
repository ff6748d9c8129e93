// The fusion networks on one thread: beside ONNX Runtime and oneDNN, and against the CPU's peak.
import { hasByteProducts } from "../src/imaging/core/addon.js";
import { rowsOf } from "../src/imaging/core/matrices.js";
import { createPlane } from "../src/imaging/core/plane.js";
import { CONTEXT_SCALE } from "../src/imaging/nn/fusion/context.js";
import { type FusionJob, fusionNetwork, type Precision } from "../src/imaging/nn/fusion/network.js";
import { shrunkSize } from "../src/imaging/operators/resample.js";
import type { Model } from "../src/video/stages.js";
import { runPython } from "./python.js";
import { bestMilliseconds, printTable } from "./support.js";

/** Times are in milliseconds, and peaks in multiplications a millisecond. */
type Peers = Record<Model, { products: number; onnxRuntime: number; oneDnn: number }> & {
  peaks: Record<Precision, number>;
};

const PLANES = { fast: 8, balanced: 12 };

/** In milliseconds, on a 720p frame whose candidates are folded already. */
function timeNetwork(model: Model, precision: Precision): number {
  const network = fusionNetwork(model, precision);
  const { stride } = network;
  const size = { width: 1280, height: 720 };
  const channels = PLANES[model] * stride ** 2;
  const folded = createPlane({ width: (size.width / stride) * channels, height: size.height / stride }, 0.1);
  const job: FusionJob = {
    size,
    context: Array.from({ length: 12 }, () => createPlane(shrunkSize(size, CONTEXT_SCALE), 0.1)),
    read: (top, height) => ({ ...rowsOf(folded, top / stride, height / stride), channels }),
    wanted: { top: 0, height: size.height },
    write: () => undefined,
  };
  return bestMilliseconds(() => network.run(job), 6);
}

export function benchNetworks(): void {
  const peers = runPython("network_peers.py") as Peers;
  const precisions: Precision[] = hasByteProducts() ? ["floats", "bytes"] : ["floats"];
  const rows = (["fast", "balanced"] as const).map((model) => {
    const { products, onnxRuntime, oneDnn } = peers[model];
    const cell = (time: number, precision: Precision = "floats"): string =>
      `${time.toFixed(0)} ms, ${((100 * products) / time / peers.peaks[precision]).toFixed(0)}%`;
    const ours = precisions.map((precision) => cell(timeNetwork(model, precision), precision));
    return [`\`${model}\``, (products / 1e9).toFixed(1), ...ours, cell(onnxRuntime), cell(oneDnn)];
  });
  const heads = [
    "",
    "billions of multiplications",
    ...precisions.map((each) => `ours, in ${each}`),
    "ONNX Runtime",
    "oneDNN",
  ];
  printTable("The networks on a 720p frame: time, and share of the peak", heads, rows);
}
