import { escapeHtml, renderPage } from "./page.js";

/** The metrics of one frame on one side. PSNR and SSIM need --truth. */
export interface Metrics {
  readonly sharpness: number;
  readonly psnr?: number;
  readonly ssim?: number;
}

export interface Comparison {
  /** The displayed size. */
  readonly width: number;
  readonly height: number;
  /** For each frame, before and after. Pictures are data URLs. */
  readonly frames: readonly (readonly (Metrics & { readonly picture: string })[])[];
  /** For each frame, in seconds, if they are not consecutive. */
  readonly times?: readonly number[];
}

function plot({ frames }: Comparison): string {
  const values = frames.flat().map(({ sharpness }) => sharpness);
  const low = Math.min(...values);
  const high = Math.max(...values);
  const lines = ["before", "after"].map((name, side) => {
    const points = frames.map(
      (frame, i) => `${i + 0.5},${(92 - (84 * (frame[side].sharpness - low)) / (high - low || 1)).toFixed(1)}`,
    );
    return `<polyline class="${name}" points="${points.join(" ")}"/>`;
  });
  return `<figure><svg id="plot" role="img" aria-labelledby="caption" viewBox="0 0 ${frames.length} 100" preserveAspectRatio="none">
${lines.join("")}<line id="cursor" x1="0.5" x2="0.5" y1="0" y2="100"/></svg>
<figcaption id="caption">Sharpness of each frame, from ${low.toFixed(1)} to ${high.toFixed(1)}. Comma and full stop step.</figcaption></figure>`;
}

/** The names and the note are plain text. */
export function comparePage(before: string, after: string, comparison: Comparison, note?: string): string {
  const { length } = comparison.frames;
  const stepping = `<button id="back" aria-label="Previous frame">&lt;</button><button id="on" aria-label="Next frame">&gt;</button>
<label>Frame <input id="frame" type="range" min="1" max="${length}" value="1"></label>`;
  const scores = `<output id="scores"></output>`;
  const controls = length > 1 ? stepping + scores + plot(comparison) : scores;
  return renderPage({
    title: `${before} and ${after}`,
    before,
    after,
    picture: "img",
    controls: note ? `${controls}<p id="note">${escapeHtml(note)}</p>` : controls,
    script: "compare",
    data: comparison,
  });
}
