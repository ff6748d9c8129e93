import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** A file that ships with the package, found alike from src/ and from dist/. */
export function packageFile(...parts: string[]): string {
  return join(dirname(import.meta.dirname), ...parts);
}

export function packageInfo(): { version: string; description: string } {
  return JSON.parse(readFileSync(packageFile("package.json"), "utf8")) as { version: string; description: string };
}
