import { spawn } from "node:child_process";
import { packageFile } from "../../src/package-root.js";

/** Runs the built command. The promise also carries the process, for tests that interrupt it. */
export function unsmear(args, { cwd = undefined, env = {} } = {}) {
  const child = spawn(process.execPath, [packageFile("dist", "cli", "main.js"), ...args], {
    cwd,
    env: { ...process.env, ...env },
  });
  const printed = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"])
    child[name].setEncoding("utf8").on("data", (text) => (printed[name] += text));
  const ended = new Promise((resolve) => child.on("close", (status) => resolve({ status, ...printed })));
  return Object.assign(ended, { child });
}
