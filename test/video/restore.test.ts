import { describe, expect, test } from "vitest";
import { drawMaps } from "../../src/video/maps.js";
import { PRESETS } from "../../src/video/stages.js";
import { random } from "../support/planes.js";
import { film, gains, neighbourhoods, paramsOf, psnr, restored, SOLVE_ONLY } from "../support/video/footage.js";

const clip = film({ noise: 1 });
const gainWith = async (footage, index, options) => gains(footage, index, await restored(footage, index, options));

describe.each(Object.entries({ flow: SOLVE_ONLY, ...PRESETS }))("%s", (_, stages) => {
  test("sharpens luma and chroma, in the first and last frames too", async () => {
    for (const [index, least] of [
      [0, 1],
      [2, 3],
      [4, 1],
    ]) {
      const { luma, chroma } = await gainWith(clip, index, { stages });
      expect(luma).toBeGreaterThan(least);
      expect(chroma).toBeGreaterThan(0);
    }
  });

  test("gains where two layers move differently", async () => {
    expect((await gainWith(film({ box: (t) => [-6 * t + 12, 3 * t] }), 2, { stages })).luma).toBeGreaterThan(1);
  });

  test("leaves black bars and a caption over moving footage exactly as they are", async () => {
    const titled = film();
    const still = (i) => i < 256 * 20 || (i > 256 * 150 && i < 256 * 160 && i % 7 < 3);
    for (const { data } of titled.frames) data.forEach((_, i) => still(i) && (data[i] = i < 256 * 20 ? 16 : 235));
    const result = await restored(titled, 2, { stages });
    expect(result.filter((_, i) => still(i))).toEqual(titled.frames[2].data.filter((_, i) => still(i)));
  });

  test("does not add to the grain", async () => {
    const grainy = film({ noise: 8, path: (t) => [1.5 * t, 0] });
    expect((await gainWith(grainy, 2, { stages })).luma).toBeGreaterThan(0);
  });
});

test("borrowing from neighbours beats the frame alone", async () => {
  const alone = await gainWith(clip, 2, { stages: { ...SOLVE_ONLY, temporal: false } });
  expect((await gainWith(clip, 2)).luma).toBeGreaterThan(alone.luma + 1);
});

test("a lucky sharp frame counts for more as an exemplar", async () => {
  const lucky = film({ shutter: 0.9, path: (t) => [5 * (t - 1) ** 2 - 20, 0] });
  const without = await gainWith(lucky, 2, { stages: { ...SOLVE_ONLY, exemplars: false } });
  expect((await gainWith(lucky, 2)).luma).toBeGreaterThan(without.luma + 0.1);
});

test("strength blends between the input and the result", async () => {
  const full = await restored(clip, 2);
  const half = await restored(clip, 2, { strength: 0.5 });
  const none = await restored(clip, 2, { strength: 0 });
  expect(none).toEqual(clip.frames[2].data);
  expect(
    psnr(
      half,
      Float32Array.from(full, (value, i) => (value + none[i]) / 2),
    ),
  ).toBeGreaterThan(52);
  expect(psnr(half, none)).toBeLessThan(45);
});

test("the kernel map draws paths along the motion", () => {
  const pan = film({ frames: 3, path: (t) => [10 * t, 0] });
  const { kernels, flow, segments } = drawMaps({ ...neighbourhoods(pan)[1], latents: [] }, paramsOf(1));
  const isDrawn = (x, y) => kernels.data[3 * (y * 256 + x)] === 255;
  expect([isDrawn(124, 96), isDrawn(132, 96), isDrawn(128, 100), isDrawn(136, 96)]).toEqual([true, true, false, false]);
  expect([flow, segments].map(({ data }) => data.length)).toEqual([3 * 256 * 192, 3 * 256 * 192]);
});

test("chroma that holds nothing but rounding noise is left almost alone", async () => {
  const faint = film();
  const next = random(1);
  const area = 256 * 192;
  for (const { data } of faint.frames) data.forEach((_, i) => i >= area && (data[i] = 128 + (next() < 0.3)));
  const result = await restored(faint, 2);
  const changed = result.filter((value, i) => i >= area && value !== faint.frames[2].data[i]);
  expect(changed.length).toBeLessThan(0.01 * (area / 2));
});

test("chroma that is stored at full size gets nearly as sharp as luma", async () => {
  const area = 256 * 192;
  const tinted = ({ data, time }) => {
    const luma = data.subarray(0, area);
    return { data: Uint8Array.from([...luma, ...luma.map((y) => 64 + y / 2), ...luma.map((y) => 192 - y / 2)]), time };
  };
  const format = { ...clip.format, chromaShift: { x: 0, y: 0 } };
  const full = { ...clip, format, frames: clip.frames.map(tinted), truth: clip.truth.map(tinted) };
  const { luma, chroma } = await gainWith(full, 2, { stages: PRESETS.balanced });
  expect(chroma).toBeGreaterThan(luma - 0.5);
});
