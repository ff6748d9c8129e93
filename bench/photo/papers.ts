// For each method: what its paper reports, and how ours differs. The table in docs/methods.md is made from this.
import type { PhotoMethodId } from "../../src/photo/methods/registry.js";

type Notes = Partial<Record<PhotoMethodId, readonly [published: string, departures: string]>>;

export const BLIND_NOTES = {
  l0: ["32.35", "estimates the kernel's size; ε falls smoothly"],
  lmd: [
    "31.97",
    "windows lie five pixels apart; a closed-form update, on `l0`'s schedule. Its own step is [worth nothing](#what-each-step-is-worth) here: 32.47 dB without, 32.34 with",
  ],
  sgf: [
    "error ratios only",
    "splitting in place of conjugate gradients, which stay near the no-blur solution; filter energy approximates the posterior variance. Learning the filters is worth nothing: 32.44 dB without, 32.38 with",
  ],
  schatten: [
    "31.41",
    "groups of 10 patches of 8x8; the low-rank step runs once a round, after `l0`'s. It is worth only 0.14 dB, under heavy noise",
  ],
  "data-fit": [
    "31.88, on another set",
    "the learned weights lie almost wholly on the first derivatives, so it acts much like `l0`; the preset's non-blind step",
  ],
  "radon-map": ["curves only", "coarse to fine, with a hyper-Laplacian image step"],
  radon: ["curves only", "tries sizes up to 15 pixels at each scale; needs isolated edges"],
  dublid: [
    "27.15",
    "10 layers of 4 channels, run at several scales; the last three then refine the kernel, and only that is used",
  ],
  "l0-nonuniform": [
    "pictures only",
    "small turns, with the focal length fitted; projected gradient on a set of poses that grows; a steady roll replaces them where it explains the spectra as well",
  ],
  "sparse-nonuniform": ["error ratios only", "the same poses; `l0` runs the coarse levels"],
} as const satisfies Notes;

export const KNOWN_KERNEL_NOTES = {
  vem: ["34.31; 31.93", "small U-Nets; noise is estimated from the residual, with a floor"],
  "hyper-laplacian": ["", "exponent ¾, second derivatives, and a robust data term"],
  sgf: ["error ratios only", "six rounds of eight conjugate-gradient steps"],
  "foe-hq": ["33.71", "three steps from a Gaussian start; fixed cosine filters; conjugate gradients"],
  "foe-gd": ["33.88", "the variant with a Gaussian start; twelve steps, trained together, for two ranges of noise"],
  "pnp-gmm": ["other blurs", "16 rounds, at stride 4 and a fixed noise level; no refit halfway"],
  rgdn: ["33.68", "16 channels, in grey, from a Gaussian start; at most 12 steps"],
  "sharp-prior": ["other tasks", "a small U-Net; a proximal data step; iterates are averaged"],
  pdnet: ["other blurs", "ten layers of shared 5x5 filters, from a Gaussian start"],
  "two-colour": ["pictures only", "plain two-means; two passes from `hyper-laplacian`'s result"],
  gibbs: ["other blurs", "cosine filters, each fitted alone; 30 sweeps"],
  "dropout-ensemble": [
    "33.86; 31.56",
    "two levels, 800 steps; corrects a linear solve, by about half a decibel. Longer fits learn the noise",
  ],
  dikp: [
    "other blurs",
    "three levels, up to 900 steps; the residual is amplified where the kernel is weak; a last solve adds detail. A blind run refines `l0`'s kernel, and seldom improves on it",
  ],
} as const satisfies Notes;
