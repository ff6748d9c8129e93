// What `unsmear doctor` reports. Each component is loaded separately, so one failure does not hide the others.
import { parse } from "node:path";
import { blurReader } from "../blur/reader.js";
import { missingAddonAdvice, simdLevel } from "../imaging/core/addon.js";
import { learnedNumbers, onnxModel } from "../imaging/nn/onnx.js";
import { thisMachine } from "../machine.js";
import { encoders } from "../media/encoding/codecs.js";
import { type Ffmpeg, findFfmpeg, findFallbackFfmpeg } from "../media/ffmpeg/ffmpeg.js";
import { loadSharp } from "../media/stills/image.js";
import { packageInfo } from "../package-root.js";
import { photoMethods } from "../photo/methods/registry.js";
import { fusionNetwork } from "../imaging/nn/fusion/network.js";

export interface Report {
  readonly version: string;
  readonly node: string;
  readonly platform: string;
  readonly cores: number;
  readonly vectorLevel?: string;
  /** How to get a faster level, where WebAssembly stands in for the native addon. */
  readonly advice?: string;
  readonly ffmpeg?: Pick<Ffmpeg, "name" | "path" | "probePath">;
  /** `bundled` lists the missing encoders that the bundled ffmpeg has. */
  readonly encoders?: Readonly<Record<"present" | "missing" | "bundled", readonly string[]>>;
  /** The models that load. */
  readonly models: readonly string[];
  /** Each gives a cause and a remedy. */
  readonly problems: readonly string[];
}

const FUSION_MODELS = ["fast", "balanced", "best", "chooser"] as const;
const PHOTO_MODELS = [...new Set(Object.values(photoMethods).flatMap(({ models = [] }) => models))]
  .sort()
  .map((file) => parse(file));

async function encodersOf(ffmpeg: Ffmpeg): Promise<Report["encoders"]> {
  const names = [...new Set(encoders.map(({ name }) => name))];
  const missing = await ffmpeg.lacks({ encoders: names });
  const missingFromBoth = (await (await findFallbackFfmpeg())?.lacks({ encoders: missing })) ?? missing;
  return {
    present: names.filter((name) => !missing.includes(name)),
    missing,
    bundled: missing.filter((name) => !missingFromBoth.includes(name)),
  };
}

export async function diagnose(): Promise<Report> {
  const problems = new Set<string>();
  const attempt = async <Found>(work: () => Found | Promise<Found>): Promise<Found | undefined> => {
    try {
      return await work();
    } catch (error) {
      problems.add(error instanceof Error ? error.message : String(error));
      return undefined;
    }
  };
  const vectorLevel = await attempt(simdLevel);
  const ffmpeg = await attempt(findFfmpeg);
  await attempt(loadSharp);
  const loads = [
    ["blur-reader", blurReader] as const,
    ...FUSION_MODELS.map((name) => [name, () => fusionNetwork(name)] as const),
    ...PHOTO_MODELS.map(({ name, ext }) => [name, () => (ext === ".json" ? learnedNumbers : onnxModel)(name)] as const),
  ];
  const models: string[] = [];
  for (const [name, load] of loads) if (await attempt<unknown>(load)) models.push(name);
  return {
    version: packageInfo().version,
    node: process.versions.node,
    platform: `${process.platform}-${process.arch}`,
    cores: thisMachine().cores,
    vectorLevel,
    advice: missingAddonAdvice(),
    ffmpeg: ffmpeg && { name: ffmpeg.name, path: ffmpeg.path, probePath: ffmpeg.probePath },
    encoders: ffmpeg && (await encodersOf(ffmpeg)),
    models,
    problems: [...problems],
  };
}
