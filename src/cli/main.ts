#!/usr/bin/env node
import { existsSync } from "node:fs";
import { Command } from "commander";
import { packageInfo } from "../package-root.js";
import { addBurstCommand } from "./burst.js";
import { addCompareCommand } from "./compare.js";
import { addDoctorCommand } from "./doctor.js";
import { runToExit } from "./exit.js";
import { addFilesCommand } from "./files.js";
import { addLiveCommand } from "./live.js";
import { addMethodsCommand } from "./methods.js";
import { addPairCommand } from "./pair.js";
import { addPhotoCommand } from "./photo.js";
import { addVideoCommand } from "./video.js";
import { addWorkerCommand } from "./worker.js";

const { version, description } = packageInfo();

// Commands made with `program.command()` inherit these settings.
const program = new Command("unsmear")
  .description(description)
  .version(version)
  .enablePositionalOptions()
  .configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, "unsmear:")) })
  .exitOverride();

addVideoCommand(program);
addPhotoCommand(program);
addBurstCommand(program);
addPairCommand(program);
addLiveCommand(program);
addCompareCommand(program);
addWorkerCommand(program);
addMethodsCommand(program);
addDoctorCommand(program);

addFilesCommand(program);

/** A shell's `*` can hand us a file whose name begins with a dash. It is still a file. */
function shieldFileName(word: string): string {
  return /^-./.test(word) && word !== "--" && existsSync(word) ? `./${word}` : word;
}

await runToExit(() => program.parseAsync(process.argv.slice(2).map(shieldFileName), { from: "user" }));
