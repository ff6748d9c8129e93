import { mkdir } from "node:fs/promises";
import { join } from "node:path";

import { explainFileError } from "../media/files.js";
import { checkOutputs, type OutputRules, withWorkFolder, writeOutput } from "../media/output.js";
import { type Sequence, sequenceFile, sequenceNumbers } from "../media/sequence.js";
import type { Maps } from "../video/maps.js";

const kinds = ["flow", "segments", "kernels"] as const;

/** Makes sure that `folder` can take the maps, and returns what writes a frame's: flow-000001.png and so on. */
export async function mapWriter(
  folder: string,
  rules: OutputRules,
): Promise<(index: number, maps: Maps) => Promise<void>> {
  const sequenceOf = (kind: string): Sequence => ({ folder, prefix: `${kind}-`, digits: 6, suffix: ".png" });
  for (const sequence of kinds.map(sequenceOf)) {
    const existing = (await sequenceNumbers(sequence)).map((number) => sequenceFile(sequence, number));
    await checkOutputs(existing, rules);
  }
  await mkdir(folder, { recursive: true }).catch((error: unknown) => {
    throw explainFileError(error, "write", folder);
  });
  await withWorkFolder(join(folder, "flow-000001.png"), async () => {});

  const { default: sharp } = await import("sharp"); // It takes time and memory that most runs do not need.
  return async (index, maps) => {
    for (const kind of kinds) {
      const { width, height, data } = maps[kind];
      const picture = sharp(data, { raw: { width, height, channels: 3 } }).png();
      const file = sequenceFile(sequenceOf(kind), index + 1);
      await writeOutput(file, { ...rules, inputs: [] }, (temporary) => picture.toFile(temporary));
    }
  };
}
