// The commands on stills, whole, against the baseline transcode.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import sharp from "sharp";
import { centred, kernelOf } from "../../src/deconvolution/kernel.js";
import { lineKernel } from "../../src/deconvolution/varying/lines.js";
import { createPlane, type Plane, type Size } from "../../src/imaging/core/plane.js";
import { seededRandom } from "../../src/imaging/core/random.js";
import { cutRegion } from "../../src/imaging/core/regions.js";
import { innerBlur } from "../../src/imaging/operators/blur.js";
import { packageFile } from "../../src/package-root.js";
import { printTable, seconds } from "../support.js";

const SHAKE = centred(
  kernelOf(Array.from({ length: 200 }, (_, i) => ({ x: i / 12 - 8, y: 5 * Math.sin(i / 45), weight: 1 }))),
);
const PAN = lineKernel({ u: 11, v: 5 });
/** Makes the command report its peak memory, threads included, in KiB. */
const REPORT_MEMORY = 'data:text/javascript,process.on("exit",()=>console.log(process.resourceUsage().maxRSS))';

/** Overlapping boxes of every size, like the things in a photo. */
function scene({ width, height }: Size): Plane {
  const random = seededRandom(1);
  const plane = createPlane({ width, height }, 0.5);
  const sides = Array.from({ length: Math.ceil((width * height) / 150) }, () => 5 / (0.002 + random()) ** 0.55);
  for (const side of sides.sort((a, b) => b - a)) {
    const left = random() * width;
    const top = random() * height;
    const slant = random() - 0.5;
    const shade = 0.1 + 0.8 * random();
    for (let y = Math.floor(top); y < Math.min(height, top + side); y++) {
      const from = Math.max(0, left + slant * (y - top));
      plane.data.fill(shade, y * width + from, y * width + Math.min(width, from + side));
    }
  }
  return plane;
}

/** Writes a shaken colour photo, and a dark, noisy one of the same scene if it has a name. */
async function shoot(size: Size, blur: Plane, long: string, short?: string): Promise<void> {
  const reach = blur.width >> 1;
  const whole = scene({ width: size.width + 2 * reach, height: size.height + 2 * reach });
  const random = seededRandom(2);
  const save = ({ data }: Plane, gain: number, noise: number, path: string): Promise<unknown> => {
    const samples = new Uint8ClampedArray(3 * data.length);
    for (let i = 0; i < samples.length; i++) {
      samples[i] = gain * data[Math.floor(i / 3)] * (255 - 30 * (i % 3)) + noise * (random() - random());
    }
    return sharp(samples, { raw: { ...size, channels: 3 } })
      .jpeg({ quality: 97 })
      .toFile(path);
  };
  await save(innerBlur(blur, whole).apply(whole), 1, 3, long);
  if (short) await save(cutRegion(whole, { left: reach, top: reach, ...size }), 0.3, 12, short);
}

export async function benchPhotos(folder: string, baselineSeconds: number): Promise<void> {
  const [long, short, output] = ["long.jpg", "short.jpg", "still.jpg"].map((name) => join(folder, name));
  const cases = [
    { name: "blind photo, 800x800", size: { width: 800, height: 800 }, words: ["photo", long] },
    ...["segment", "motion-field"].map((method) => ({
      name: `${method}, 640x480`,
      size: { width: 640, height: 480 },
      words: ["photo", long, "--method", method],
    })),
    { name: "pair, 800x600", size: { width: 800, height: 600 }, words: ["pair", long, short] },
    { name: "blind photo, 12 MP", size: { width: 4000, height: 3000 }, words: ["photo", long] },
  ];
  const rows: string[][] = [];
  for (const { name, size, words } of cases) {
    await shoot(size, words.includes("--method") ? PAN : SHAKE, long, words.includes(short) ? short : undefined);
    const command = ["--import", REPORT_MEMORY, packageFile("dist/cli/main.js"), ...words];
    let printed: string[] = [];
    const time = await seconds(() => {
      const flags = ["-o", output, "--overwrite", "--json", "--quiet"];
      printed = execFileSync(process.execPath, [...command, ...flags], { encoding: "utf8" }).split("\n");
    });
    if ((JSON.parse(printed[0]) as { changed?: boolean }).changed === false) {
      throw new Error(`${name}: the photo was left unchanged, so its time would mean nothing.`);
    }
    rows.push([name, time.toFixed(2), (time / baselineSeconds).toFixed(2), (Number(printed[1]) / 1024).toFixed(0)]);
  }
  printTable("Stills", ["work", "seconds", "times the baseline", "peak memory, MiB"], rows);
}
