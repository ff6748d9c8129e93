// What each paper's distinctive step is worth, on the kind of picture that the paper claims it for.
import { average, printTable } from "../../support.js";
import { hasPhotoData } from "../methods.js";
import { measure } from "./ablation.js";
import { BLIND } from "./blind.js";
import { DYNAMIC } from "./dynamic.js";
import { NON_BLIND } from "./non-blind.js";
import { NON_UNIFORM } from "./non-uniform.js";

export const ABLATIONS = [...BLIND, ...NON_UNIFORM, ...DYNAMIC, ...NON_BLIND];

export async function benchSteps(): Promise<void> {
  if (!hasPhotoData()) return;
  const rows = [];
  for (const ablation of ABLATIONS) {
    const means = (await measure(ablation)).map((scores) => average(scores).toFixed(2));
    rows.push([`\`${ablation.method}\``, ablation.step, ablation.pictures, ...means]);
  }
  printTable("What each step is worth", ["method", "step", "pictures", "input, dB", "off", "on"], rows);
}
