// Every value of `photo --method`, in the order that `unsmear methods` lists them, and the defaults among them.
import { classPriorMethod } from "./blind/class-prior.js";
import { dataFitMethod } from "./blind/data-fit.js";
import { dublidMethod } from "./blind/dublid.js";
import { l0Method } from "./blind/l0.js";
import { lightStreaksMethod } from "./blind/light-streaks.js";
import { lmdMethod } from "./blind/lmd.js";
import { printMethod } from "./blind/print.js";
import { radonMapMethod } from "./blind/radon-map.js";
import { radonMethod } from "./blind/radon.js";
import { schattenMethod } from "./blind/schatten.js";
import { sgfMethod } from "./blind/sgf.js";
import { categoryDenoiseMethod } from "./denoise/category-denoise.js";
import { cimmMethod } from "./denoise/cimm.js";
import type { Extra, PhotoMethod } from "./method.js";
import { deformableMethod } from "./non-blind/deformable.js";
import { dikpMethod } from "./non-blind/dikp.js";
import { dropoutEnsembleMethod } from "./non-blind/dropout-ensemble.js";
import { foeGdMethod } from "./non-blind/foe-gd.js";
import { foeHqMethod } from "./non-blind/foe-hq.js";
import { gibbsMethod } from "./non-blind/gibbs.js";
import { hyperLaplacianMethod } from "./non-blind/hyper-laplacian.js";
import { pdnetMethod } from "./non-blind/pdnet.js";
import { pnpGmmMethod } from "./non-blind/pnp-gmm.js";
import { rgdnMethod } from "./non-blind/rgdn.js";
import { sharpPriorMethod } from "./non-blind/sharp-prior.js";
import { twoColourMethod } from "./non-blind/two-colour.js";
import { vemMethod } from "./non-blind/vem.js";
import { blurMapMethod } from "./non-uniform/blur-map.js";
import { exemplarMethod } from "./non-uniform/exemplar.js";
import { l0NonuniformMethod } from "./non-uniform/l0-nonuniform.js";
import { localStreaksMethod } from "./non-uniform/local-streaks.js";
import { motionFieldMethod } from "./non-uniform/motion-field.js";
import { segmentMethod } from "./non-uniform/segment.js";
import { sparseNonuniformMethod } from "./non-uniform/sparse-nonuniform.js";
import { dataFitNonuniformMethod, schattenNonuniformMethod, sgfNonuniformMethod } from "./non-uniform/variants.js";

const registry = {
  l0: l0Method,
  "light-streaks": lightStreaksMethod,
  print: printMethod,
  lmd: lmdMethod,
  sgf: sgfMethod,
  schatten: schattenMethod,
  "data-fit": dataFitMethod,
  "radon-map": radonMapMethod,
  radon: radonMethod,
  dublid: dublidMethod,
  "class-prior": classPriorMethod,
  "l0-nonuniform": l0NonuniformMethod,
  "sparse-nonuniform": sparseNonuniformMethod,
  "sgf-nonuniform": sgfNonuniformMethod,
  "schatten-nonuniform": schattenNonuniformMethod,
  "data-fit-nonuniform": dataFitNonuniformMethod,
  "blur-map": blurMapMethod,
  "local-streaks": localStreaksMethod,
  segment: segmentMethod,
  "motion-field": motionFieldMethod,
  exemplar: exemplarMethod,
  vem: vemMethod,
  "hyper-laplacian": hyperLaplacianMethod,
  "foe-hq": foeHqMethod,
  "foe-gd": foeGdMethod,
  "pnp-gmm": pnpGmmMethod,
  rgdn: rgdnMethod,
  "sharp-prior": sharpPriorMethod,
  pdnet: pdnetMethod,
  "two-colour": twoColourMethod,
  gibbs: gibbsMethod,
  "dropout-ensemble": dropoutEnsembleMethod,
  dikp: dikpMethod,
  deformable: deformableMethod,
  cimm: cimmMethod,
  "category-denoise": categoryDenoiseMethod,
};

export type PhotoMethodId = keyof typeof registry;

export const photoMethods: Readonly<Record<PhotoMethodId, PhotoMethod>> = registry;

export interface PhotoPreset {
  /** The blind methods whose kernels compete. */
  readonly blind: readonly PhotoMethodId[];
  readonly nonBlind: PhotoMethodId;
}

const USUAL = ["l0", "light-streaks", "print"] as const;

export const PHOTO_PRESETS = {
  fast: { blind: USUAL, nonBlind: "hyper-laplacian" },
  balanced: { blind: USUAL, nonBlind: "vem" },
  best: { blind: [...USUAL, "sgf", "radon-map", "schatten", "lmd", "data-fit"], nonBlind: "vem" },
} as const satisfies Record<string, PhotoPreset>;

/** The method that each of these options selects when no method is named. */
export const DEFAULT_FOR_EXTRA: Readonly<Record<Extra, PhotoMethodId>> = {
  exemplar: "exemplar",
  examples: "pnp-gmm",
  weights: "two-colour",
  scale: "sharp-prior",
};

/** The method that is used when no method is named and the blur turns out to vary. */
export const DEFAULT_FOR_VARYING_BLUR: PhotoMethodId = "segment";

/** The method of that id, which must be of one of these kinds. */
export function methodOfKind<Kind extends PhotoMethod["kind"]>(
  id: PhotoMethodId,
  ...kinds: Kind[]
): Extract<PhotoMethod, { kind: Kind }> {
  const method = photoMethods[id];
  if (!kinds.includes(method.kind as Kind))
    throw new Error(`The method ${id} is not of the kind ${kinds.join(" or ")}.`);
  return method as Extract<PhotoMethod, { kind: Kind }>;
}

/** The method of that id as a last step. A blind one must be able to take a kernel. */
export function solverOf(id: PhotoMethodId): Extract<PhotoMethod, { kind: "non-blind" | "denoise" }> {
  const method = photoMethods[id];
  return method.kind === "blind" && method.step
    ? { ...method, kind: "non-blind", step: method.step }
    : methodOfKind(id, "non-blind", "denoise");
}
