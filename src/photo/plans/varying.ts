// Blur that varies over the frame.
import { medianLength } from "../../blur/field.js";
import { lengthOfField, reachOfField } from "../../deconvolution/varying/layers.js";
import { impulse } from "../../deconvolution/kernel.js";
import type { Choice } from "../chooser/choose.js";
import type { PhotoMethodId } from "../methods/registry.js";
import { inTiles, type Job, type RestorationPlan, sharedMix, tilesFor } from "./plan.js";

export async function planVarying(
  { workers, inputs: { photo, exemplar }, options }: Job,
  method: PhotoMethodId,
): Promise<RestorationPlan> {
  const found = await workers.run("estimateVarying", {
    photo,
    method,
    exemplar,
    isThorough: method === options.method,
  });
  const params = { ...found, exemplar, noise: options.noise ?? found.noise, strength: options.strength };
  return {
    method,
    photo,
    verdict: found.verdict,
    blurLength: found.verdict === "blurred" ? lengthOfField(found.field) : 0,
    ...inTiles(workers, tilesFor(photo, reachOfField(found.field)), (out, tile) =>
      workers.run("deconvolveFieldTile", { out, photo, tile, params }),
    ),
    draw: () => workers.run("drawBlur", { photo, found }),
  };
}

/** A photo that is too small for the chooser has no `choice`. */
export function planLocalStreaks({ workers, inputs: { photo }, options }: Job, choice?: Choice): RestorationPlan {
  const mix = choice && sharedMix(choice);
  return {
    method: "local-streaks",
    photo,
    verdict: choice?.verdict ?? "uncertain",
    blurLength: choice?.verdict === "blurred" ? choice.factor * medianLength(choice.field) : 0,
    tiles: tilesFor(photo, 0),
    restoreTile: (out, tile) => workers.run("mixTile", { out, photo, tile, mix: mix!, strength: options.strength }),
    finish: () => Promise.resolve(),
    draw: () => workers.run("drawBlur", { photo, found: choice?.field ?? impulse() }),
  };
}
