// The tables of docs/methods.md: every method for one kernel, through the command.
import { type PhotoMethodId, photoMethods } from "../../src/photo/methods/registry.js";
import { average, dataPath, printTable, seconds } from "../support.js";
import { BLIND_NOTES, KNOWN_KERNEL_NOTES } from "./papers.js";
import { shiftedPsnr } from "./scores.js";
import { levinShots, loadGrey, set12Shots, type Shot, ShotFolder } from "./shots.js";

/** These take a minute a shot, so they get each of Levin's kernels once, and the first four pictures of Set12. */
const SAMPLED: readonly string[] = ["dropout-ensemble", "dikp"];

export function hasPhotoData(): boolean {
  const isThere = ["levin", "set12", "faces"].every((name) => dataPath(name));
  if (!isThere) console.log("\nThe photo methods are skipped: UNSMEAR_DATA holds no levin, set12 and faces.");
  return isThere;
}

export async function benchPhotoMethods(folder: string): Promise<void> {
  if (!hasPhotoData()) return;
  const shotFolder = new ShotFolder(folder);
  const levin = await levinShots();
  const [blind, known] = [BLIND_NOTES, KNOWN_KERNEL_NOTES].map(
    (notes) => Object.entries(notes) as [PhotoMethodId, readonly string[]][],
  );
  const blindWays = [...blind.map(([id]) => ["--method", id]), ["--preset", "fast"], ["--preset", "best"]];
  const timesOf = async (ways: readonly string[][]): Promise<string[]> => {
    const times = [];
    for (const flags of ways) times.push((await seconds(() => shotFolder.restore(levin[0].path, flags))).toFixed(1));
    return times;
  };
  const blindTimes = await timesOf(blindWays);
  const knownTimes = await timesOf(known.map(([id]) => ["--method", id, "--kernel", levin[0].kernel!]));
  console.log("\nEach method has been timed. The rest does not need an idle machine.");
  const scores = async (shots: readonly Shot[], flags: string[], isBlind = false): Promise<number[]> =>
    (await shotFolder.restoreAll(shots, flags, isBlind)).map((result, i) => shiftedPsnr(result, shots[i].truth));
  const inputScores = (shots: readonly Shot[]): Promise<number[]> =>
    Promise.all(shots.map(async ({ path, truth }) => shiftedPsnr(await loadGrey(path), truth)));
  const mean = (values: readonly number[]): string => average(values).toFixed(2);

  const before = await inputScores(levin);
  const blindRows = [["the input", "", mean(before), "", "", "", ""]];
  for (const [i, flags] of blindWays.entries()) {
    const after = await scores(levin, flags, true);
    const leastGain = Math.min(...after.map((score, shot) => score - before[shot])).toFixed(2);
    const [id, notes] = blind[i] ?? [undefined, ["", ""]];
    blindRows.push([
      `\`${id ?? flags.join(" ")}\``,
      photoMethods[id]?.paper ?? "",
      mean(after),
      leastGain,
      blindTimes[i],
      ...notes,
    ]);
  }
  printTable(
    "Blind",
    ["method", "paper", "Levin, dB", "least gain", "seconds", "published", "how ours differs"],
    blindRows,
  );

  const everyShot = await set12Shots(shotFolder, 0.01);
  const sets = [levin, everyShot.slice(0, 12)];
  const samples = [levin.filter((_, i) => i % 2 === i >> 3), everyShot.slice(0, 4)];
  const knownRows = [["the input", "", mean(before), mean(await inputScores(sets[1])), "", "", ""]];
  for (const [i, [id, notes]] of known.entries()) {
    const cells = [];
    for (const shots of SAMPLED.includes(id) ? samples : sets)
      cells.push(mean(await scores(shots, ["--method", id])) + (SAMPLED.includes(id) ? "*" : ""));
    knownRows.push([`\`${id}\``, photoMethods[id].paper!, ...cells, knownTimes[i], ...notes]);
  }
  printTable(
    "Non-blind",
    ["method", "paper", "Levin, dB", "Set12, dB", "seconds", "published: Levin; Set12", "how ours differs"],
    knownRows,
  );
  const onSamples = [await scores(samples[0], []), await scores(samples[1], [])].map(mean).join(" and ");
  console.log(
    `\n* On a subset, where \`vem\` scores ${onSamples}. On all 96 shots of Set12 it scores ${mean(await scores(everyShot, []))}.`,
  );
}
