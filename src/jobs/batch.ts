// Files and folders, as a list of things to do.
import { readdir, realpath } from "node:fs/promises";
import { basename, dirname, extname, join, parse, resolve } from "node:path";
import { UnsmearError } from "../errors.js";
import { isVideoName, outputExtension } from "../media/containers.js";
import { findFfmpeg } from "../media/ffmpeg.js";
import { checkInput, explainFileError, statIfPresent } from "../media/files.js";
import { photoExtension } from "../media/image-output.js";
import { isPhoto } from "../media/image.js";
import { probe } from "../media/probe.js";
import { pictureExtension } from "../media/sequence.js";

export type Item = { readonly input: string } & (
  | { readonly kind: "video" | "photo"; readonly output: string }
  /** Found in a folder, and neither of those. */
  | { readonly kind: "other" }
  | { readonly kind: "fault"; readonly error: UnsmearError }
);

interface Found {
  readonly input: string;
  /** Where its output goes. */
  readonly folder: string;
  readonly wasNamed: boolean;
}

const fault = (input: string, error: unknown): Item => {
  const explained = explainFileError(error, "read", input);
  if (explained instanceof UnsmearError) return { input, kind: "fault", error: explained };
  throw explained;
};

/** In order of name. Hidden things, links to folders, and the folder that is being filled are left out. */
async function* walk(source: string, folder: string, filled?: string): AsyncGenerator<Found | Item> {
  const entries = await readdir(source, { withFileTypes: true }).catch((error: unknown) => fault(source, error));
  if (!Array.isArray(entries)) {
    yield entries;
    return;
  }
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const input = join(source, entry.name);
    if (entry.name.startsWith(".")) continue;
    if (entry.isDirectory()) {
      if ((await realpath(input)) !== filled) yield* walk(input, join(folder, entry.name), filled);
    } else if ((await statIfPresent(input))?.isFile()) yield { input, folder, wasNamed: false };
  }
}

/** By content. A file that its name calls a video or a photo counts as one even if it is broken, so that it is reported. */
async function kindOf({ input, wasNamed }: Found): Promise<"video" | "photo" | "other"> {
  const isExpected = wasNamed || isVideoName(input) || pictureExtension.test(input);
  if (!isExpected && (await statIfPresent(input))?.size === 0) return "other";
  await checkInput(input);
  if (await isPhoto(input)) return "photo";
  if (isExpected) return "video";
  return probe(input, await findFfmpeg()).then(
    () => "video",
    () => "other",
  );
}

/** Where two inputs would get one output, as a.gif and a.png would, the later keeps its own extension in its name. */
async function itemOf(found: Found, taken: Map<string, string>): Promise<Item> {
  const { input, folder } = found;
  const kind = await kindOf(found);
  if (kind === "other") return { input, kind };
  const extension = kind === "photo" ? photoExtension(input) : outputExtension(input);
  const names = [parse(input).name, ...(extname(input) === extension ? [] : [basename(input)])];
  const choices = names.map((name) => join(folder, `${name}-sharp${extension}`));
  const output = choices.find((choice) => !taken.has(resolve(choice)));
  if (!output) {
    const other = taken.get(resolve(choices[0]))!;
    throw new UnsmearError(`${input} and ${other} would both become ${choices[0]}. Rename one of them.`);
  }
  taken.set(resolve(output), input);
  return { input, kind, output };
}

/** Outputs are named NAME-sharp.EXT, and lie beside their inputs or else under `target`, with sub-folders mirrored. */
export async function listBatch(inputs: readonly string[], target?: string): Promise<Item[]> {
  const filled = target && (await realpath(target).catch(() => undefined));
  const all: (Found | Item)[] = [];
  for (const input of new Set(inputs)) {
    if ((await statIfPresent(input))?.isDirectory()) {
      const folder = target === undefined ? input : inputs.length > 1 ? join(target, basename(resolve(input))) : target;
      for await (const found of walk(input, folder, filled)) all.push(found);
    } else all.push({ input, folder: target ?? dirname(input), wasNamed: true });
  }

  // What an earlier run wrote beside its source is not itself a source.
  const stems = new Set(all.flatMap(({ input }) => [input, input.slice(0, input.length - extname(input).length)]));
  const isResult = (input: string): boolean => stems.has(/^(.*)-sharp\.\w+$/s.exec(input)?.[1] ?? "");
  // An input that keeps its extension has the first claim to its name.
  const converted = ({ input }: Found | Item): number => Number(!isVideoName(input) && !pictureExtension.test(input));
  const [items, taken] = [new Map<Found | Item, Item>(), new Map<string, string>()];
  for (const found of all.filter(({ input }) => !isResult(input)).sort((a, b) => converted(a) - converted(b))) {
    items.set(found, "kind" in found ? found : await itemOf(found, taken).catch((error) => fault(found.input, error)));
  }
  return all.flatMap((found) => items.get(found) ?? []);
}
