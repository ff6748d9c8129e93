import type * as Onnx from "onnxruntime-common";
import { UnsmearError } from "../errors.js";
import { packageFile } from "../package-root.js";
import { onnxRuntime } from "./onnx-runtime.js";
import { copyPlane, type Plane, type Size, viewPlanes } from "./plane.js";

/** Planes of one size, end to end. */
export interface Stack extends Size {
  readonly data: Float32Array;
}

/** Runs a model on stacks, given by input name, and returns a copy of the planes of its one output. */
export type OnnxModel = (inputs: Record<string, Stack>) => Promise<Plane[]>;

const loaded = new Map<string, Promise<OnnxModel>>();

// One thread each: the pool already keeps every core busy, and results then never depend on the number of threads.
const OPTIONS: Onnx.InferenceSession.SessionOptions = {
  intraOpNumThreads: 1,
  interOpNumThreads: 1,
  enableMemPattern: false,
};

/** The runtime makes a new output for each run. Left to the collector, they would pile up to 64 MB a thread. */
function freeNow(buffer: ArrayBuffer): void {
  const { port1 } = new MessageChannel();
  port1.close();
  port1.postMessage(undefined, [buffer]);
}

async function load(name: string): Promise<OnnxModel> {
  const runtime = onnxRuntime();
  const session = await runtime.InferenceSession.create(packageFile("models", `${name}.onnx`), OPTIONS);
  return async (inputs) => {
    const tensors = Object.entries(inputs).map(([key, { data, width, height }]) => {
      return [key, new runtime.Tensor(data, [1, data.length / (width * height), height, width])] as const;
    });
    const { data, dims } = (await session.run(Object.fromEntries(tensors)))[session.outputNames[0]];
    const planes = viewPlanes(data as Float32Array, { height: dims[2], width: dims[3] }).map((plane) =>
      copyPlane(plane),
    );
    freeNow((data as Float32Array).buffer as ArrayBuffer);
    return planes;
  };
}

/** One of the models in models/. Each thread loads it once. */
export async function onnxModel(name: string): Promise<OnnxModel> {
  if (!loaded.has(name)) loaded.set(name, load(name));
  try {
    return await loaded.get(name)!;
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message.split("\n")[0] : String(cause);
    throw new UnsmearError(`The ${name} model did not load (${reason}). Install unsmear again, or use --method flow.`, {
      cause,
    });
  }
}
