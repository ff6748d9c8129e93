// Test shots with a known truth, and the command run on them.
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import sharp from "sharp";
import { add } from "../../src/imaging/core/arithmetic.js";
import type { Plane } from "../../src/imaging/core/plane.js";
import { normalPlane, seededRandom } from "../../src/imaging/core/random.js";
import { blurRegion } from "../../src/imaging/operators/blur.js";
import { packageFile } from "../../src/package-root.js";
import { dataPath } from "../support.js";

export interface Shot {
  readonly path: string;
  readonly truth: Plane;
  /** What `--kernel` takes for its blur. */
  readonly kernel?: string;
}

export const twoDigits = (number: number): string => String(number).padStart(2, "0");
export const upTo = (count: number): number[] => Array.from({ length: count }, (_, i) => i + 1);

export async function loadGrey(source: string | Buffer): Promise<Plane> {
  const { data, info } = await sharp(source).greyscale().raw().toBuffer({ resolveWithObject: true });
  return { data: Float32Array.from(data, (value) => value / 255), width: info.width, height: info.height };
}

export const set12 = (number: number): Promise<Plane> => loadGrey(dataPath("set12", `${twoDigits(number)}.png`)!);
export const facePath = (person: number, pose: number): string =>
  dataPath("faces", `s${twoDigits(person)}-${twoDigits(pose)}.png`)!;
export const levinKernel = (number: number): string => dataPath("levin/kernels", `k${number}.txt`)!;

export function readMatrix(path: string): Plane {
  const rows = readFileSync(path, "utf8")
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/).map(Number));
  return { data: Float32Array.from(rows.flat()), width: rows[0].length, height: rows.length };
}

/** Writes shots into a folder, and runs the built command on them. */
export class ShotFolder {
  private files = 0;
  private readonly random = seededRandom(1);

  constructor(readonly folder: string) {}

  newPath(extension = ".png"): string {
    return join(this.folder, `shot-${this.files++}${extension}`);
  }

  /** With white `noise`, in 8 bits. */
  async save(picture: Plane, noise = 0, path = this.newPath()): Promise<string> {
    const { data, width, height } = add(picture, normalPlane(picture, this.random, noise));
    await sharp(
      Uint8ClampedArray.from(data, (value) => 255 * value),
      { raw: { width, height, channels: 1 } },
    )
      .toColourspace("b-w")
      .toFile(path);
    return path;
  }

  /** Runs a command on stills, and loads its result. */
  async run(words: readonly string[]): Promise<Plane> {
    const output = this.newPath();
    await promisify(execFile)(process.execPath, [packageFile("dist/cli/main.js"), ...words, "-o", output, "--quiet"]);
    return loadGrey(output);
  }

  restore(path: string, flags: readonly string[]): Promise<Plane> {
    return this.run(["photo", path, ...flags]);
  }

  /** A shot to each core. The kernel is given unless the run is `blind`. */
  async restoreAll(shots: readonly Shot[], flags: readonly string[], blind = false): Promise<Plane[]> {
    const results: Plane[] = [];
    const waiting = [...shots.entries()];
    const lane = async (): Promise<void> => {
      for (let next = waiting.shift(); next; next = waiting.shift()) {
        const [i, { path, kernel }] = next;
        results[i] = await this.restore(path, [
          ...flags,
          "--threads",
          "1",
          ...(kernel && !blind ? ["--kernel", kernel] : []),
        ]);
      }
    };
    await Promise.all(Array.from({ length: availableParallelism() }, lane));
    return results;
  }
}

/** Scene 1 under each kernel, and then scene 2. */
export function levinShots(): Promise<Shot[]> {
  return Promise.all(
    [1, 2].flatMap((scene) =>
      upTo(8).map(async (kernel) => {
        const [path, truth] = ["blur", "sharp"].map((kind) => dataPath("levin", `im${scene}-k${kernel}-${kind}.png`)!);
        return { path, truth: await loadGrey(truth), kernel: levinKernel(kernel) };
      }),
    ),
  );
}

/** Every picture under each of Levin's kernels. The first twelve are each picture once, and the kernels in turn. */
export async function set12Shots(shotFolder: ShotFolder, noise: number, rounds = 8): Promise<Shot[]> {
  const shots: Shot[] = [];
  for (let round = 0; round < rounds; round++) {
    for (const number of upTo(12)) {
      const truth = await set12(number);
      const kernel = levinKernel(1 + ((number + round) % 8));
      shots.push({ path: await shotFolder.save(blurRegion(truth, readMatrix(kernel)), noise), truth, kernel });
    }
  }
  return shots;
}
