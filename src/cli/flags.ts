import { type Command, InvalidArgumentError } from "commander";

export interface CommonFlags {
  threads?: number;
  overwrite?: boolean;
  json?: boolean;
  quiet?: boolean;
}

/** Adds the flags that every command that writes a file has. Call it last, so that they end its help. */
export function withCommonFlags(command: Command): Command {
  return command
    .option("--threads <n>", "how many cores to use (default: all)", parseNumber)
    .option("--overwrite", "replace the output if it exists")
    .option("--json", "print the result as one JSON object")
    .option("--quiet", "print only warnings and errors");
}

export function withExamples(command: Command, ...lines: string[]): Command {
  return command.addHelpText("after", `\nExamples:${lines.map((line) => `\n  ${line}`).join("")}`);
}

/** Reads a flag's number. Whether it is in range is for the library to say. */
export function parseNumber(text: string): number {
  if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) throw new InvalidArgumentError("It must be a number.");
  return Number(text);
}
