// The default's gain on the clips with a truth, as people's cameras and editors deliver them.
import { execFileSync } from "node:child_process";
import { readdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { evaluate, type Outcome, pairs, signed } from "./quality.js";
import { restoreClip } from "./restore-clip.js";
import { score } from "../scores.js";
import { average, dataPath, printTable, readClip } from "../support.js";

export async function benchConditions(folder: string): Promise<void> {
  const maker = dataPath("..", "tools", "conditions");
  if (!maker) return console.log("\nConditions: skipped, since the test data and its maker of conditions are absent.");
  const found = new Map<string, (Outcome & { sharpAgainstItself: number })[]>();
  for (const { name, blurred } of pairs()) {
    const made = join(folder, name);
    execFileSync(maker, [dirname(blurred), made]);
    for (const condition of readdirSync(made)) {
      const pair = { name, blurred: join(made, condition, "blur.mkv"), sharp: join(made, condition, "sharp.mkv") };
      const [outcome] = await evaluate([pair], {});
      const truth = readClip(pair.sharp);
      const sharpAgainstItself = Math.min(...score(await restoreClip(truth, {}), truth).luma);
      found.set(condition, [...(found.get(condition) ?? []), { ...outcome, sharpAgainstItself }]);
    }
    rmSync(made, { recursive: true });
  }
  const rows = [...found].map(([condition, outcomes]) => [
    condition,
    signed(average(outcomes.map(({ gain }) => gain))),
    signed(Math.min(...outcomes.map(({ worstFrame }) => worstFrame))),
    Math.min(...outcomes.map(({ sharpAgainstItself }) => sharpAgainstItself)).toFixed(1),
  ]);
  printTable("Conditions, dB", ["condition", "mean gain", "worst frame", "worst sharp frame against itself"], rows);
}
