// For each method: what its paper reports, and how ours differs. The table in docs/methods.md is made from this.
import type { PhotoMethodId } from "../../src/photo/methods/registry.js";

type Notes = Partial<Record<PhotoMethodId, readonly [published: string, departures: string]>>;

export const BLIND_NOTES = {
  l0: ["32.35", "estimates the kernel's size; ε falls smoothly"],
  lmd: ["31.97", "windows lie five pixels apart; a closed-form update, on `l0`'s schedule"],
  sgf: [
    "error ratios only",
    "splitting in place of conjugate gradients; filter energy approximates the posterior variance",
  ],
  schatten: ["31.41", "groups of 10 patches of 8x8; the low-rank step runs once a round"],
  "data-fit": ["31.88, on another set", "the intensity term has weight 0; the preset's non-blind step"],
  "radon-map": ["curves only", "coarse to fine, on `l0`'s bilateral-filtered latent image"],
  radon: ["curves only", "tries sizes up to 15 pixels at each scale; needs isolated edges"],
  dublid: ["27.15", "14 layers of 4 channels; only its kernel is used"],
  "l0-nonuniform": [
    "pictures only",
    "small turns, with the focal length fitted; projected gradient on a set of poses that grows; a steady roll replaces them where it explains the spectra as well",
  ],
  "sparse-nonuniform": ["error ratios only", "the same poses; `l0` runs the coarse levels"],
} as const satisfies Notes;

export const KNOWN_KERNEL_NOTES = {
  vem: ["34.31; 31.93", "small U-Nets; noise is estimated from the residual, with a floor"],
  "hyper-laplacian": ["", "exponent ¾, second derivatives, and a robust data term"],
  "foe-hq": ["33.71", "three steps from a Gaussian start; fixed cosine filters; conjugate gradients"],
  "foe-gd": ["33.88", "the variant with a Gaussian start; steps are trained together"],
  "pnp-gmm": ["other blurs", "16 rounds, at stride 4 and a fixed noise level; no refit halfway"],
  rgdn: ["33.68", "16 channels, in grey, from a Gaussian start; at most 12 steps"],
  "sharp-prior": ["other tasks", "a small U-Net; a proximal data step; iterates are averaged"],
  pdnet: ["other blurs", "ten layers of shared 5x5 filters, from a Gaussian start"],
  "two-colour": ["pictures only", "plain two-means; two passes from `hyper-laplacian`'s result"],
  gibbs: ["other blurs", "cosine filters, each fitted alone; 30 sweeps"],
  "dropout-ensemble": ["33.86; 31.56", "two levels, 800 steps; corrects a linear solve"],
  dikp: [
    "other blurs",
    "three levels, up to 900 steps; the residual is amplified where the kernel is weak; a blind run starts from `l0`",
  ],
} as const satisfies Notes;
