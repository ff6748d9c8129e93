// Compiles native/, unless the addon is up to date or came prebuilt for this platform. Runs on `npm install`.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { newest } from "./newest.js";
import { BUILT, PREBUILT } from "./places.js";

const REMEDY =
  "It needs Python 3, make, and GCC 12 or Clang: `apt install build-essential python3` on Debian and Ubuntu,\n" +
  "`dnf install gcc-c++ make python3` on Fedora, `xcode-select --install` on macOS. On Windows, use WSL.";

function fail(cause) {
  console.error(`unsmear: the native addon cannot be compiled, ${cause}.\n${REMEDY}`);
  process.exit(1);
}

const succeeds = (program, ...args) => spawnSync(program, args, { stdio: "ignore" }).status === 0;

function nodeGyp(...args) {
  const script = createRequire(import.meta.url).resolve("node-gyp/bin/node-gyp.js");
  const { status } = spawnSync(process.execPath, [script, "--loglevel=error", ...args], { stdio: ["ignore", 2, 2] });
  if (status !== 0) fail("for the reason above");
}

function compile() {
  const needed = [process.env.CXX?.split(" ")[0] ?? (process.platform === "linux" ? "g++" : "c++"), "make"];
  const missing = needed.filter((program) => !succeeds(program, "--version"));
  if (missing.length > 0) fail(`since this machine has no ${missing.join(" and no ")}`);
  // With the running Node's own headers, node-gyp downloads nothing.
  const prefix = dirname(dirname(process.execPath));
  nodeGyp("configure", ...(existsSync(join(prefix, "include/node/node_api.h")) ? [`--nodedir=${prefix}`] : []));
  nodeGyp("build", "--jobs=max", "--silent");
}

process.chdir(dirname(import.meta.dirname));
// In a clone the sources may have changed. Elsewhere, an older C library may refuse the prebuilt addon.
const prebuiltWillDo =
  !existsSync("src") && succeeds(process.execPath, "-e", "require(process.argv[1])", resolve(PREBUILT));
if (!prebuiltWillDo && newest(BUILT) < newest("native", "binding.gyp")) compile();
