// npm run bench [-- PART...]: prints the tables of docs/benchmarks.md. Timings need an idle machine.
import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { simdLevel } from "../src/imaging/core/addon.js";
import { benchKernels } from "./kernels.js";
import { benchNetworks } from "./networks.js";
import { benchMerging } from "./photo/merging.js";
import { benchPhotoMethods } from "./photo/methods.js";
import { benchOwnTasks } from "./photo/own-tasks.js";
import { benchSteps } from "./photo/ablations/table.js";
import { benchRealPhotos } from "./photo/real.js";
import { benchPhotos } from "./photo/speed.js";
import { benchConditions } from "./video/conditions.js";
import { benchLive } from "./video/live.js";
import { benchLongJobs } from "./video/long-jobs.js";
import { benchLongVideo } from "./video/long-video.js";
import { benchMethods } from "./video/methods.js";
import { benchProfile } from "./video/profile.js";
import { benchQuality } from "./video/quality.js";
import { benchStages } from "./video/stages.js";
import { benchScaling } from "./video/scaling.js";
import { benchSoak } from "./video/soak.js";
import { type Baseline, benchSpeed, benchThreads, measureBaseline } from "./video/speed.js";

const scratch = mkdtempSync(join(tmpdir(), "unsmear-bench-"));
let measured: Promise<Baseline> | undefined;
const baseline = (): Promise<Baseline> => (measured ??= measureBaseline(scratch));

const parts: Record<string, (folder: string) => Promise<void>> = {
  speed: async (folder) => benchSpeed(folder, await baseline()),
  profile: async () => benchProfile(await baseline()),
  threads: async () => benchThreads(await baseline()),
  kernels: async (folder) => benchKernels(folder, await baseline()),
  networks: () => Promise.resolve(benchNetworks()),
  stills: async (folder) => benchPhotos(folder, (await baseline()).seconds),
  "real-photos": benchRealPhotos,
  "photo-methods": benchPhotoMethods,
  "photo-tasks": benchOwnTasks,
  "photo-steps": benchSteps,
  "burst-pair": benchMerging,
  quality: benchQuality,
  conditions: benchConditions,
  stages: benchStages,
  methods: benchMethods,
  live: async () => benchLive(await baseline()),
  soak: benchSoak,
  "long-jobs": async (folder) => benchLongJobs(folder, await baseline()),
  scaling: async (folder) => benchScaling(folder, await baseline()),
  memory: () => benchLongVideo(),
};

try {
  const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts);
  const unknown = chosen.find((name) => !Object.hasOwn(parts, name));
  if (unknown) {
    console.error(`There is no part called ${unknown}. Choose from ${Object.keys(parts).join(", ")}.`);
    process.exitCode = 2;
  } else {
    console.log(`${cpus()[0].model}, ${availableParallelism()} cores, ${simdLevel()}, Node ${process.version}`);
    for (const name of chosen) await parts[name](mkdtempSync(join(scratch, name)));
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
