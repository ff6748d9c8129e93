// The bare command: `unsmear FILE...`.
import type { Command } from "commander";
import { OptionError, UnsmearError } from "../errors.js";
import { checkInput, statIfPresent } from "../media/files.js";
import { isPhoto } from "../media/image.js";
import { interrupted } from "./exit.js";
import { type CommonFlags, parseNumber, withCommonFlags } from "./flags.js";
import { runPhoto } from "./photo.js";
import { say } from "./report.js";
import { runVideo } from "./video.js";

type FileFlags = CommonFlags & { output?: string; strength?: number };

/** Call it after the named commands have been added. */
export function addFilesCommand(program: Command): void {
  const names = program.commands.map((command) => command.name());
  const command = program
    .usage("[options] <file...> | <command> [options]")
    .helpCommand(true)
    .command("files", { isDefault: true, hidden: true })
    .argument("[file...]", "videos and photos, told apart by their content")
    .option("-o, --output <file>", "what to write, for a single file (default: NAME-sharp.EXT)")
    .option("--strength <0..1>", "how much of the blur to remove (default: 1)", parseNumber);
  program.addHelpText(
    "after",
    "\nWith no command, each FILE, video or photo, is written as NAME-sharp.EXT:\n  unsmear holiday.mp4 sign.jpg",
  );
  withCommonFlags(command).action(async (files: string[], flags: FileFlags) => {
    if (files.length === 0) program.help({ error: true });
    if (/^[a-z-]+$/.test(files[0]) && !(await statIfPresent(files[0]))) {
      throw new OptionError(`${files[0]} is neither a file nor a command. The commands are ${names.join(", ")}.`);
    }
    await runFiles(files, flags);
  });
}

async function runFile(file: string, flags: FileFlags): Promise<void> {
  await checkInput(file);
  await ((await isPhoto(file)) ? runPhoto : runVideo)(file, flags);
}

/** One bad file does not keep the others from being done. */
async function runFiles(files: readonly string[], flags: FileFlags): Promise<void> {
  if (files.length === 1) return runFile(files[0], flags);
  if (flags.output !== undefined) throw new OptionError("-o names one output. Leave it out, or give one file.");
  let failures = 0;
  for (const file of files) {
    await runFile(file, flags).catch((error: unknown) => {
      if (interrupted.aborted || !(error instanceof UnsmearError) || error instanceof OptionError) throw error;
      say(error.message);
      failures++;
    });
  }
  if (failures > 0) throw new UnsmearError(`${failures} of ${files.length} files could not be done.`);
}
