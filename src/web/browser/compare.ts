// Runs in the browser: steps through the frames of a comparison.
import type { Comparison, Metrics } from "../compare-page.js";
import { byId, onKey, showSize } from "./viewer.js";

const { width, height, frames, times } = JSON.parse(byId("data").textContent) as Comparison;
const slider = byId<HTMLInputElement | null>("frame");
let shown = 0;

function showFrame(index: number): void {
  shown = Math.min(frames.length - 1, Math.max(0, index));
  const [before, after] = frames[shown];
  byId<HTMLImageElement>("before").src = before.picture;
  byId<HTMLImageElement>("after").src = after.picture;
  const change = (label: string, name: keyof Metrics, digits: number, unit = ""): string | false =>
    before[name] !== undefined && `${label} ${before[name].toFixed(digits)} → ${after[name]!.toFixed(digits)}${unit}`;
  const place = slider && `${shown + 1} of ${frames.length}`;
  const scores = [change("sharpness", "sharpness", 1), change("PSNR", "psnr", 2, " dB"), change("SSIM", "ssim", 3)];
  byId("scores").textContent = [place, times && `at ${times[shown].toFixed(2)} s`, ...scores]
    .filter(Boolean)
    .join(" · ");
  if (!slider) return;
  slider.valueAsNumber = shown + 1;
  byId("cursor").setAttribute("transform", `translate(${shown})`);
}

if (slider) {
  slider.addEventListener("input", () => showFrame(slider.valueAsNumber - 1));
  for (const [id, key, arrow, step] of [
    ["back", ",", "ArrowLeft", -1],
    ["on", ".", "ArrowRight", 1],
  ] as const) {
    byId(id).addEventListener("click", () => showFrame(shown + step));
    onKey([key], () => showFrame(shown + step));
    // On the divider and the slider, the arrow keys keep their own function.
    onKey([arrow], () => document.activeElement?.matches("body, button") && showFrame(shown + step));
  }
  byId("plot").addEventListener("click", ({ clientX }) => {
    const { left, width } = byId("plot").getBoundingClientRect();
    showFrame(Math.floor((frames.length * (clientX - left)) / width));
  });
}
showSize(width, height);
showFrame(0);
