import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";

/** When the most recently changed file at or below these paths was changed; 0 if there is none. */
export function newest(...paths) {
  const times = paths.filter(existsSync).map((path) => {
    const stat = statSync(path);
    return stat.isDirectory() ? newest(...readdirSync(path).map((name) => join(path, name))) : stat.mtimeMs;
  });
  return Math.max(0, ...times);
}
