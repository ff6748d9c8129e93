// Readies a clone for packing. npm runs it for `npm pack` and for an install from git.
import { copyFileSync, mkdirSync } from "node:fs";
import { dirname } from "node:path";
import "./ensure-built.js";
import { BUILT, PREBUILT } from "./places.js";

mkdirSync(dirname(PREBUILT), { recursive: true });
copyFileSync(BUILT, PREBUILT);
