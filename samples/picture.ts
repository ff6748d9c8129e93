// Makes the README's picture from the sample: npm start && npx tsx samples/picture.ts
import { execFileSync } from "node:child_process";
import { packageFile } from "../src/package-root.js";

const FRAME = 14;
const inputs = ["blurred.mp4", "blurred-sharp.mp4"].flatMap((name) => ["-i", packageFile("samples", name)]);
const graph = `[0]crop=iw*2/3,pad=iw+8:color=white[before];[1]crop=iw*2/3[after];[before][after]hstack,select=eq(n\\,${FRAME})`;
const output = ["-frames:v", "1", "-q:v", "2", packageFile("docs", "before-after.jpg")];
execFileSync("ffmpeg", ["-v", "error", "-y", ...inputs, "-filter_complex", graph, ...output]);
