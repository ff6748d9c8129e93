// Makes the README's picture, from the sample's scene as a phone records it: npm run build && npx tsx samples/picture.ts
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { deblurVideo } from "../src/index.js";
import { packageFile } from "../src/package-root.js";
import { film } from "./film.js";

const FRAME = 14;
const folder = mkdtempSync(join(tmpdir(), "unsmear-picture-"));
const [before, after] = ["before.mp4", "after.mp4"].map((name) => join(folder, name));
await film({ zoom: 1, frames: 2 * FRAME, shutter: 0.75, crf: 21, isPhone: true }, before);
await deblurVideo(before, after);

const graph = `[0]crop=iw*2/3,pad=iw+8:color=white[before];[1]crop=iw*2/3[after];[before][after]hstack,select=eq(n\\,${FRAME})`;
const output = ["-frames:v", "1", "-q:v", "2", packageFile("docs", "before-after.jpg")];
execFileSync("ffmpeg", ["-v", "error", "-y", "-i", before, "-i", after, "-filter_complex", graph, ...output]);
rmSync(folder, { recursive: true });
