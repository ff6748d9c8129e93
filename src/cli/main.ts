#!/usr/bin/env node
import { existsSync } from "node:fs";
import { Command } from "commander";
import { packageInfo } from "../package-root.js";
import { runToExit } from "./exit.js";
import { tuneEngine } from "./tune-engine.js";
import { noticeWasm } from "./wasm-notice.js";
import { expandWildcards } from "./wildcards.js";

const { version, description } = packageInfo();

// Commands made with `program.command()` inherit these settings.
const program = new Command("unsmear")
  .description(description)
  .version(version)
  .enablePositionalOptions()
  .configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, "unsmear:")) })
  .exitOverride()
  .hook("preAction", (_, command) => {
    tuneEngine();
    const { quiet, json } = command.opts<{ quiet?: boolean; json?: boolean }>();
    if (!quiet && !json && !["doctor", "methods"].includes(command.name())) noticeWasm();
  });

/** In the order of the help. `files`, the default, comes last since it lists the others. */
const commands = new Map([
  ["video", async () => (await import("./commands/video.js")).addVideoCommand],
  ["preview", async () => (await import("./commands/preview.js")).addPreviewCommand],
  ["photo", async () => (await import("./commands/photo.js")).addPhotoCommand],
  ["burst", async () => (await import("./commands/burst.js")).addBurstCommand],
  ["pair", async () => (await import("./commands/pair.js")).addPairCommand],
  ["live", async () => (await import("./commands/live.js")).addLiveCommand],
  ["compare", async () => (await import("./commands/compare.js")).addCompareCommand],
  ["worker", async () => (await import("./commands/worker.js")).addWorkerCommand],
  ["methods", async () => (await import("./commands/methods.js")).addMethodsCommand],
  ["doctor", async () => (await import("./commands/doctor.js")).addDoctorCommand],
  ["files", async () => (await import("./commands/files.js")).addFilesCommand],
]);

// Loading modules takes most of the start-up time, so a named command is loaded alone.
const named = process.argv[2] === "files" ? undefined : commands.get(process.argv[2]);
const loaders = named ? [named] : [...commands.values()];
for (const addCommand of await Promise.all(loaders.map((load) => load()))) addCommand(program);

/** A shell wildcard can expand to a file name that begins with a dash, which must not be parsed as a flag. */
function shieldFileName(word: string): string {
  return /^-./.test(word) && word !== "--" && existsSync(word) ? `./${word}` : word;
}

const words = process.argv.slice(2).flatMap((word) => (process.platform === "win32" ? expandWildcards(word) : word));
await runToExit(() => program.parseAsync(words.map(shieldFileName), { from: "user" }));
