import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { packageFile } from "../src/package-root.js";

/** Runs a script of this folder, and parses the JSON that it prints. Installs the peers from PyPI into .venv, the first time. */
export function runPython(script: string, args: readonly string[] = []): unknown {
  const python = packageFile(".venv/bin/python");
  if (!existsSync(python)) execFileSync("python3", ["-m", "venv", packageFile(".venv")]);
  execFileSync(python, ["-m", "pip", "install", "--quiet", "-r", packageFile("bench/requirements.txt")], {
    stdio: "pipe",
  });
  const env = { ...process.env, OPENBLAS_NUM_THREADS: "1", PYTHONPATH: packageFile("models/train") };
  return JSON.parse(execFileSync(python, [packageFile("bench", script), ...args], { encoding: "utf8", env }));
}
