// Serves the data maker. Each line of input is a request, and each line of output lists the frames that were written.
import { closeSync, openSync, readFileSync, writeSync } from "node:fs";
import { createInterface } from "node:readline";
import { recycling, releaseSparePlanes } from "../../../src/imaging/core/plane.js";
import { localLevels } from "../../../src/imaging/nn/fusion/context.js";
import type { Candidates } from "../../../src/imaging/nn/fusion/fuse.js";

export interface Request {
  /** 8-bit luma of limited range, frame after frame. */
  input: string;
  /** For each frame served: the luma to be changed, the changes, the context, then the gain, as floats. */
  output: string;
  width: number;
  height: number;
  centres: number[];
  /** Or null, and it is estimated. */
  shutter: number | null;
  flowScale: number;
  model: string;
  /** The clip's place in its series. */
  number: number;
}

/** Prepares a clip, and returns what gives each frame's candidates, or nothing where the product finds no blur. */
export type Server = (frames: Uint8Array[], request: Request) => (centre: number) => Candidates | undefined;

function answer(request: Request, server: Server): number[] {
  const bytes = readFileSync(request.input);
  const area = request.width * request.height;
  const frames = Array.from({ length: bytes.length / area }, (_, i) => bytes.subarray(i * area, (i + 1) * area));
  const candidatesAt = server(frames, request);
  const file = openSync(request.output, "w");
  const served = request.centres.filter((centre) =>
    recycling(() => {
      const candidates = candidatesAt(centre);
      if (!candidates) return false;
      const { luma, changes, context } = candidates;
      const levels = localLevels(luma, changes[0]);
      for (const plane of [luma, ...changes, ...context, ...levels.context, levels.gain]) writeSync(file, plane.data);
      return true;
    }),
  );
  closeSync(file);
  return served;
}

export async function serveRequests(server: Server): Promise<void> {
  let lastWidth = 0;
  for await (const line of createInterface({ input: process.stdin })) {
    const request = JSON.parse(line) as Request;
    if (request.width !== lastWidth) releaseSparePlanes();
    lastWidth = request.width;
    console.log(JSON.stringify(recycling(() => answer(request, server))));
  }
}
