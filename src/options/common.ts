// Entries that several commands' schemas share.
import { z } from "zod";
import { thisMachine } from "../machine.js";
import { parseNumber, parseShutter } from "./parsers.js";
import { boolean, integerIn, numberIn, rule } from "./rules.js";
import { option } from "./schema.js";

const MOST_THREADS = 256;

function percentHint(got: unknown): string {
  const percent = Number(got);
  return percent > 1 && percent <= 100 ? `For ${String(got)}%, use ${percent / 100}.` : "";
}

export const strength = option(numberIn(0, 1, percentHint), {
  default: 1,
  flag: { value: "<0..1>", help: "how much of the blur to remove (default: %default)", parse: parseNumber },
});

export const shutter = option(
  rule(z.union([z.number(), z.literal("auto")]), "auto or a number from 0 to 1", {
    isInRange: (value) => value === "auto" || (value >= 0 && value <= 1),
    hint: () => "A 180° shutter is 0.5.",
  }),
  {
    default: "auto",
    flag: { value: "<value>", help: "auto (the default), 0..1 of a frame, or an angle: 180deg", parse: parseShutter },
  },
);

export const threads = option(integerIn(1, MOST_THREADS), {
  default: Math.min(thisMachine().cores, MOST_THREADS),
  flag: { value: "<n>", help: "the most cores to use (default: all)", parse: parseNumber },
  scope: "run",
});

export const overwrite = option(boolean, {
  default: false,
  flag: { help: "replace the output if it exists" },
  scope: "run",
});

export const presetFlag = { value: "<name>", help: "fast, balanced (the default) or best" };
