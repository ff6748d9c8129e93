// Compiles native/ unless the addon is up to date. Runs on `npm install`.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { newest } from "./newest.js";

function nodeGyp(...args) {
  const script = createRequire(import.meta.url).resolve("node-gyp/bin/node-gyp.js");
  if (spawnSync(process.execPath, [script, "--loglevel=error", ...args], { stdio: ["ignore", 2, 2] }).status === 0)
    return;
  console.error(
    "unsmear: the native addon did not compile. It needs Python 3, make and a C++17 compiler (GCC or Clang):\n" +
      "`apt install build-essential python3` on Debian and Ubuntu, `xcode-select --install` on macOS.",
  );
  process.exit(1);
}

process.chdir(dirname(import.meta.dirname));
if (newest("build/Release/unsmear.node") < newest("native", "binding.gyp")) {
  // With the running Node's own headers, node-gyp downloads nothing.
  const prefix = dirname(dirname(process.execPath));
  nodeGyp("configure", ...(existsSync(join(prefix, "include/node/node_api.h")) ? [`--nodedir=${prefix}`] : []));
  nodeGyp("build", "--jobs=max", "--silent");
}
