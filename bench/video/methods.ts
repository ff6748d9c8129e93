// The thesis's methods, and the defocus map.
import { join } from "node:path";
import { VIDEO_METHOD_IDS, type VideoMethodId, videoMethods } from "../../src/video/methods/registry.js";
import { average, ffmpeg, printTable, readClip } from "../support.js";
import { evaluate, type Pair, pairs, signed } from "./quality.js";

/** The others would take hours on the large clips. */
const TIMED_AT_720P: readonly VideoMethodId[] = ["joint", "exemplar"];

export async function benchMethods(folder: string): Promise<void> {
  const isSmall = ({ blurred }: Pair): boolean => readClip(blurred).format.height < 720;
  const small = pairs().filter(isSmall);
  const large = pairs().filter((pair) => !isSmall(pair));
  const rows = [];
  for (const method of VIDEO_METHOD_IDS.filter((id) => videoMethods[id].kind === "multi-pass")) {
    const chosen = TIMED_AT_720P.includes(method) ? large : [];
    const onSmall = await evaluate(small, { method });
    const onLarge = await evaluate(chosen, { method });
    const times = onLarge.map(({ secondsPerFrame }) => secondsPerFrame);
    const gains = [onSmall, onLarge].map((outcomes) => outcomes.map(({ gain }) => signed(gain)).join(", "));
    rows.push([method, ...gains, times.length > 0 ? average(times).toFixed(1) : ""]);
  }
  const plain = await evaluate(small, { method: "joint" }, { plainFlow: true });
  rows.push(["joint, with no blur term in its flow", plain.map(({ gain }) => signed(gain)).join(", "), "", ""]);
  const names = [small, large].map((group) => group.map(({ name }) => name).join(", "));
  printTable("Gain in dB", ["method", ...names, "seconds a 720p frame"], rows);

  const softened = small.map((pair) => {
    const blurred = join(folder, `${pair.name}-soft.mkv`);
    ffmpeg("-i", pair.blurred, "-vf", "gblur=sigma=1.5:steps=6:planes=1", "-c:v", "ffv1", blurred);
    return { ...pair, blurred };
  });
  const defocusRows = [];
  for (const method of ["joint", "network"] as const) {
    const meanGain = async (defocus: boolean): Promise<string> =>
      signed(average((await evaluate(softened, { method, defocus })).map(({ gain }) => gain)));
    defocusRows.push([method, await meanGain(false), await meanGain(true)]);
  }
  printTable("Mean gain with a Gaussian of sigma 1.5 added", ["method", "ignoring it", "`--defocus`"], defocusRows);
}
