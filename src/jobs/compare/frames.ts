// The metrics and the pictures of a comparison's frames.
import { UnsmearError } from "../../errors.js";
import { subtract } from "../../imaging/core/arithmetic.js";
import { psnr, sharpness, ssim } from "../../imaging/core/metrics.js";
import { recycling } from "../../imaging/core/plane.js";
import { readSamples } from "../../imaging/core/samples.js";
import type { DisplayedFrame } from "../../media/video/display.js";
import type { Comparison, Metrics } from "../../web/compare-page.js";
import { type CompareInput, dataUrl, zipFrames } from "./inputs.js";

/** Limits for each side of a page. */
const PAGE = { frames: 120, pixels: 60e6, losslessPixels: 4e6 };

/** How many frames of so many pixels a page holds. */
export function framesOnPage(pixels: number): number {
  return Math.min(PAGE.frames, Math.floor(PAGE.pixels / pixels) + 1);
}

function measure(lumas: readonly DisplayedFrame[]): Metrics[] {
  return recycling(() => {
    const [before, after, truth] = lumas.map((luma) =>
      readSamples(luma.data, luma, { zero: 0, one: 1, low: 0, high: 255 }),
    );
    return [before, after].map((side) => ({
      sharpness: sharpness(side),
      ...(truth && { psnr: psnr(subtract(side, truth)), ssim: ssim(side, truth) }),
    }));
  });
}

export async function measureAll(
  inputs: readonly CompareInput[],
  { forPage = true, warn = () => {} }: { forPage?: boolean; warn?: (message: string) => void } = {},
): Promise<Metrics[][]> {
  const all: Metrics[][] = [];
  const onUneven = (): void =>
    warn(`The videos differ in length, so only the first ${all.length} frames are compared.`);
  for await (const lumas of zipFrames(inputs, "luma", onUneven)) {
    if (forPage && all.length === framesOnPage(lumas[0].data.length)) {
      warn(`The page holds the first ${all.length} frames. Choose others with --from and --to, or write an .mp4.`);
      break;
    }
    all.push(measure(lumas));
  }
  if (all.length === 0) throw new UnsmearError("No frame lies in that time range. Check --from and --to.");
  return all;
}

export async function illustrate(sides: readonly CompareInput[], measures: readonly Metrics[][]): Promise<Comparison> {
  const frames: Comparison["frames"][number][] = [];
  let size = { width: 0, height: 0 };
  for await (const pair of zipFrames(sides, "rgb")) {
    const { width, height, aspect } = pair[0];
    const own = measures[frames.length];
    const lossless = measures.length * width * height <= PAGE.losslessPixels;
    size = { width: Math.round(width * aspect), height };
    frames.push(
      await Promise.all(pair.map(async (shown, i) => ({ ...own[i], picture: await dataUrl(shown, lossless) }))),
    );
    if (frames.length === measures.length) break;
  }
  return { ...size, frames };
}
