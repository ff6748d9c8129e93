// Whether a photo's blur differs from place to place by so much that one kernel will not do.
import { mapPlane } from "../../imaging/arithmetic.js";
import { gaussian } from "../../imaging/filters.js";
import type { Plane } from "../../imaging/plane.js";
import type { Raster } from "../../imaging/raster.js";
import { rescaled } from "../kernel.js";
import { firstLines, readCue } from "./cue.js";
import { lineAt } from "./line-field.js";
import { CANDIDATES, lineKernel, nearestCandidate } from "./lines.js";
import { holdsWindow, localSpectra } from "./local-spectra.js";
import { surveyedLuma, surveyFactor } from "./varying.js";

/** This only has to notice, so it looks at fewer windows than the methods do. */
const stepFor = ({ data }: Plane): number => 8 * Math.max(3, Math.ceil(Math.sqrt(data.length / 700) / 8));
/** A scene's own grain may look like blur in every other way, so only a kernel's valleys count. */
const VALLEYS_ONLY = 1;
/** Lines must lead by this much, in this share of the cells. */
const [LEAD, SHARE] = [0.02, 0.15];

/** In each cell, what the line that suits it and its neighbours costs, against no blur. */
export function costOfBestLines(photo: Raster): Plane | undefined {
  const luma = surveyedLuma(photo);
  if (!holdsWindow(luma)) return undefined;
  const cue = readCue(luma, undefined, stepFor(luma));
  const lines = firstLines(cue);
  const chosen = Array.from(lines.u.data, (_, cell) => nearestCandidate(lineAt(lines, cell)));
  const used = [...new Set(chosen)];
  const costs = cue.spectra.costs(
    used.map((candidate) => lineKernel(CANDIDATES[candidate])),
    VALLEYS_ONLY,
  );
  return mapPlane(cue.grid, (cell) =>
    Math.max(costs[used.indexOf(chosen[cell])].data[cell], cue.costs[chosen[cell]].data[cell]),
  );
}

/** Whether lines explain much of the photo better than both no blur and the one `kernel` do. */
export function blurVaries(photo: Raster, lineCost: Plane, kernel: Plane): boolean {
  const [luma, factor] = [surveyedLuma(photo), surveyFactor(photo)];
  const small = factor > 1 && kernel.data.length > 1 ? rescaled(kernel, 1 / factor) : kernel;
  const [own] = localSpectra(luma, stepFor(luma)).costs([small], VALLEYS_ONLY);
  const [byLines, byKernel] = [lineCost, own].map((cost) => gaussian(cost, 0.8).data);
  if (process.env.SAY)
    console.log(
      [0.01, 0.02, 0.03, 0.05]
        .map((l) =>
          (byLines.filter((cost, i) => cost < Math.min(0, byKernel[i]) - l).length / byLines.length).toFixed(2),
        )
        .join(" "),
    );
  const unexplained = byLines.filter((cost, cell) => cost < Math.min(0, byKernel[cell]) - LEAD);
  return unexplained.length > SHARE * byLines.length;
}
