// The steps of restore.ts that can run on any thread. Each takes and returns plain data.
import { drawUncertainty, type Maps } from "../imaging/core/overlays.js";
import { type Plane, releasingPlanes } from "../imaging/core/plane.js";
import type { Raster } from "../imaging/core/raster.js";
import type { Region } from "../imaging/core/regions.js";
import { fitMixture, type Mixture } from "../imaging/solvers/gaussian-mixture.js";
import { addChange } from "./chooser/apply.js";
import type { Shake } from "./chooser/candidates.js";
import { type Choice, chooseFor, type Mix } from "./chooser/choose.js";
import { estimatePhotoBlur, type PhotoEstimate, selectEstimate } from "./estimate.js";
import type { PhotoMethodId } from "./methods/registry.js";
import { findScene, pasteScene, type SceneLayout } from "./scene.js";
import { blendFringes, type Fringe } from "./seams.js";
import { isBlurredInLight } from "./tone-test.js";
import { restoreTile, type TileParams } from "./uniform.js";
import { blurVaries, costOfBestLines } from "./uniformity-test.js";
import {
  type Drawable,
  drawEstimate,
  estimateField,
  type FieldEstimate,
  type FieldSearch,
  type FieldTileParams,
  restoreFieldTile,
} from "./varying.js";

export function separateScene({ photo }: { photo: Raster }): { scene: Raster; layout: SceneLayout } | undefined {
  return releasingPlanes(() => findScene(photo));
}

export function putSceneBack(task: { out: Raster; restored: Raster; tile: Region; layout: SceneLayout }): void {
  releasingPlanes(() => pasteScene(task.out, task.restored, task.tile, task.layout));
}

export function estimateKernel(task: {
  photo: Raster;
  search: PhotoMethodId;
  kernel?: Plane;
  examples?: readonly Plane[];
}): PhotoEstimate {
  return releasingPlanes(() => estimatePhotoBlur(task.photo, task.search, task.kernel, task.examples));
}

export function selectKernel(task: { photo: Raster; estimates: readonly PhotoEstimate[] }): number {
  return releasingPlanes(() => selectEstimate(task.photo, task.estimates));
}

export function testTones({ photo, shake }: { photo: Raster; shake: Shake }): boolean {
  return releasingPlanes(() => isBlurredInLight(photo, shake));
}

export function choose({ photo, shake }: { photo: Raster; shake?: Shake }): Choice | undefined {
  return releasingPlanes(() => chooseFor(photo, shake));
}

export function fitExamples({ examples }: { examples: readonly Plane[] }): Mixture {
  return releasingPlanes(() => fitMixture(examples));
}

export function deconvolveTile(task: {
  out: Raster;
  photo: Raster;
  tile: Region;
  params: TileParams;
  progress: Float32Array;
}): Fringe[] {
  return releasingPlanes(() =>
    restoreTile(task.out, task.photo, task.tile, task.params, (done) => (task.progress[0] = done)),
  );
}

export function mixTile(task: { out: Raster; photo: Raster; tile: Region; mix: Mix; strength: number }): void {
  releasingPlanes(() => addChange(task.out, task.photo, task.tile, task.mix, task.strength));
}

export function fitLines({ photo }: { photo: Raster }): Plane | undefined {
  return releasingPlanes(() => costOfBestLines(photo));
}

export function testVariation(task: { photo: Raster; lineCost: Plane; kernel: Plane }): boolean {
  return releasingPlanes(() => blurVaries(task.photo, task.lineCost, task.kernel));
}

export function estimateVarying(task: FieldSearch): FieldEstimate {
  return releasingPlanes(() => estimateField(task));
}

export function deconvolveFieldTile(task: {
  out: Raster;
  photo: Raster;
  tile: Region;
  params: FieldTileParams;
}): Fringe[] {
  return releasingPlanes(() => restoreFieldTile(task.out, task.photo, task.tile, task.params));
}

export function hideSeams({ out, fringes }: { out: Raster; fringes: readonly Fringe[] }): void {
  releasingPlanes(() => blendFringes(out, fringes));
}

export function drawBlur(task: { photo: Raster; found: Drawable; uncertainty?: Plane }): Maps {
  return releasingPlanes(() => ({
    ...drawEstimate(task.photo, task.found),
    ...(task.uncertainty && { uncertainty: drawUncertainty(task.uncertainty) }),
  }));
}
