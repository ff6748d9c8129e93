// Installs and builds whatever is missing or stale, so that `npm start` and `npm test` work in a fresh clone.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { newest } from "./newest.js";

function node(...args) {
  const { status } = spawnSync(process.execPath, args, { stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

process.chdir(dirname(import.meta.dirname));
if (!existsSync("node_modules/typescript")) node(process.env.npm_execpath, "ci", "--include=dev");
node("scripts/build-addon.js");
if (newest("dist") < newest("src")) node("node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json");
