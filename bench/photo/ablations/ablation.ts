// A method with its paper's distinctive step on and off. The switch is a parameter of the method's own function, which
// no command or export reaches, so these run in this process.
import { type Plane, releasingPlanes } from "../../../src/imaging/core/plane.js";
import { shiftedPsnr } from "../scores.js";
import type { Sample } from "./samples.js";

export interface Ablation {
  /** A method's id, or a command. */
  readonly method: string;
  /** What is switched, and what stands in its place. */
  readonly step: string;
  readonly pictures: string;
  readonly samples: () => Promise<readonly Sample[]>;
  readonly restore: (sample: Sample, isOn: boolean) => Plane;
  readonly score?: (result: Plane, truth: Plane) => number;
}

/** Each sample's score: as it came, with the step off, and with it on. */
export async function measure({ samples, restore, score = shiftedPsnr }: Ablation): Promise<number[][]> {
  const all = await samples();
  const ways = [false, true].map((isOn) => (sample: Sample) => restore(sample, isOn));
  return [({ input }: Sample): Plane => input, ...ways].map((way) =>
    all.map((sample) => releasingPlanes(() => score(way(sample), sample.truth))),
  );
}
