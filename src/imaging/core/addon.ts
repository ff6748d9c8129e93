// Chooses the level of kernels: the native addon's best, or WebAssembly where there is no addon.
import { badChoice, UnsmearError } from "../../errors.js";
import { type Addon, loadAddon, platformName } from "../native/addon-file.js";
import { WasmKernels } from "../native/wasm.js";

/** Slowest first. */
const SIMD_LEVELS = ["plain", "wasm", "portable", "avx2", "avx512", "vnni"] as const;
export type SimdLevel = (typeof SIMD_LEVELS)[number];

let addon: Addon | undefined;
let wasm: WasmKernels | undefined;
let inUse: { level: SimdLevel; kernels: object } | undefined;

const nativeLevels = (): Addon => (addon ??= loadAddon() ?? {});

function kernelsAt(level: SimdLevel): object {
  if (level !== "wasm") return nativeLevels()[level];
  try {
    return (wasm ??= new WasmKernels()).table;
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new UnsmearError(`The WebAssembly kernels did not load (${reason}). Install unsmear again.`, { cause });
  }
}

/** The levels that this machine can run, slowest first. */
export function supportedSimdLevels(): SimdLevel[] {
  return SIMD_LEVELS.filter((level) => level === "wasm" || level in nativeLevels());
}

/** The fastest level that this machine has and `UNSMEAR_SIMD` allows. It is loaded, so that a fault shows here. */
export function simdLevel(): SimdLevel {
  const cap = process.env.UNSMEAR_SIMD || "vnni";
  const highest = SIMD_LEVELS.findIndex((level) => level === cap);
  if (highest < 0) throw badChoice("UNSMEAR_SIMD", SIMD_LEVELS, cap);
  const level =
    cap === "wasm" ? cap : (supportedSimdLevels().findLast((each) => SIMD_LEVELS.indexOf(each) <= highest) ?? "wasm");
  kernelsAt(level);
  return level;
}

/** Says that WebAssembly stands in for the native addon, and how to get that. Undefined where there is an addon. */
export function missingAddonAdvice(): string | undefined {
  if (supportedSimdLevels().length > 1) return undefined;
  const compiler =
    process.platform === "win32"
      ? "Zig (`pip install ziglang`)"
      : process.platform === "darwin"
        ? "the command line tools (`xcode-select --install`)"
        : "GCC 12 or later, or Clang";
  return (
    `No native addon loads on this machine (${platformName()}), so WebAssembly is used, at about half the speed. ` +
    `For full speed, install ${compiler}, then run \`npm rebuild unsmear\`, or \`npm run build\` in a clone.`
  );
}

const use = (level: SimdLevel) => ({ level, kernels: kernelsAt(level) });

/** The kernels. Each module declares, as `Kernels`, the ones that it wraps. */
export function native<Kernels>(): Kernels {
  return (inUse ??= use(simdLevel())).kernels as Kernels;
}

/** Whether the kernels in use have a dot product of bytes, which makes a quantised network the faster one. */
export function hasByteProducts(): boolean {
  return (inUse ??= use(simdLevel())).level === "vnni";
}

/** Runs `work` on another level's kernels, to compare or time them. */
export function atSimdLevel<Result>(level: SimdLevel, work: () => Result): Result {
  const before = inUse;
  inUse = use(level);
  try {
    return work();
  } finally {
    inUse = before;
  }
}
