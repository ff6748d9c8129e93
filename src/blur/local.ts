// Classifies one place from the patches around it. It is sharp, follows the frame's model, or has a blur of its own, as
// a moving subject does. Each class gets its posterior probability.
import { exponential, logarithm, scale as scaled } from "../imaging/core/arithmetic.js";
import { type Likelihood, logLikelihood, type Streak } from "./likelihood.js";
import { likeliestStreak } from "./pooling.js";
import type { Reading } from "./readings.js";

export interface LocalBlur {
  /** The probability that the place follows the model, and what to add to the model's streak if it does. */
  readonly modelled: number;
  readonly correction: Streak;
  /** The probability that it has a blur of its own, and that blur. */
  readonly separate: number;
  readonly own: Streak;
  /** The log likelihood ratio of the likelier of the two streaks to no blur. */
  readonly evidence: number;
}

interface Posterior extends Streak {
  /** The mean likelihood under the prior. */
  readonly mass: number;
}

/** Gauss-Hermite quadrature of three points: their places, in standard deviations, and their weights. */
const STENCIL = [
  { place: -Math.sqrt(3), weight: 1 / 6 },
  { place: 0, weight: 2 / 3 },
  { place: Math.sqrt(3), weight: 1 / 6 },
];
/** In pixels: a subject's streak is at least this long. */
const SHORTEST_OWN = 4;
/**
 * Prior probabilities: a sharp place in a blurred frame; a subject whose streak is near an arbitrary value; and a
 * subject whose streak is near one that its motion predicts.
 */
const PRIOR = { sharp: 0.01, anyStreak: 0.002, alongMotion: 0.04 };
const SUBJECT_SHUTTERS = [0.2, 0.3, 0.45, 0.65, 0.9];
/** The chance that a patch near a subject shows it, and not the background. */
const SUBJECT_SHARE = 0.2;
/** A subject covers few patches and is often smoother than its background, so its patches get this extra weight. */
const SUBJECT_WEIGHT = 3;

/** The posterior mean offset from `centre`, under a Gaussian prior around it. `level` is subtracted from the logs. */
function near(table: Likelihood, level: number, centre: Streak, spread: number): Posterior {
  let mass = 0;
  let u = 0;
  let v = 0;
  for (const across of STENCIL) {
    for (const down of STENCIL) {
      const log = logLikelihood(table, centre.u + spread * across.place, centre.v + spread * down.place);
      const weight = across.weight * down.weight * Math.exp(log - level);
      mass += weight;
      u += weight * spread * across.place;
      v += weight * spread * down.place;
    }
  }
  return { mass, u: u / (mass || 1), v: v / (mass || 1) };
}

/**
 * Turns a reading into a likelihood ratio of subject to background. It is a mixture of the two, so that a patch which
 * shows only background does not rule out a subject beside it.
 */
export function againstBackground(reading: Reading, modelled: Streak, belief: number): Reading {
  const { table, scale } = reading;
  const likelihoodOf = (u: number, v: number): number => Math.exp(logLikelihood(table, u / scale, v / scale));
  const background = belief * likelihoodOf(modelled.u, modelled.v) + (1 - belief) * likelihoodOf(0, 0);
  const ratios = exponential({ data: table, width: table.length, height: 1 });
  logarithm(scaled(ratios, SUBJECT_SHARE / background, 1 - SUBJECT_SHARE, ratios), ratios);
  return { ...reading, weight: Math.min(1, SUBJECT_WEIGHT * reading.weight), table: ratios.data };
}

/** The likeliest streak of a subject, and its odds against the background. */
function findSubject(table: Likelihood, motion: Streak): Posterior {
  const guesses = [
    { ...likeliestStreak(table, SHORTEST_OWN), prior: PRIOR.anyStreak },
    ...SUBJECT_SHUTTERS.map((shutter) => ({ u: shutter * motion.u, v: shutter * motion.v, prior: PRIOR.alongMotion })),
  ];
  let best = { u: 0, v: 0, mass: 0 };
  let total = 0;
  for (const guess of guesses) {
    const length = Math.hypot(guess.u, guess.v);
    if (length < SHORTEST_OWN) continue;
    const { mass, u, v } = near(table, 0, guess, 0.14 * length);
    total += guess.prior * mass;
    if (guess.prior * mass > best.mass) best = { u: guess.u + u, v: guess.v + v, mass: guess.prior * mass };
  }
  return { ...best, mass: total };
}

/** The inputs for classifying one place. */
export interface Place {
  /** The pooled readings around it: unchanged, and after `againstBackground`. */
  readonly table: Likelihood;
  readonly subjectTable: Likelihood;
  /** The streak of the frame's model, and that of the motion at a shutter of 1. */
  readonly modelled: Streak;
  readonly motion: Streak;
}

/** `belief` is the probability that the frame's model holds at all. */
export function classifyPlace(
  { table, subjectTable, modelled, motion }: Place,
  belief: number,
  isShaken: boolean,
): LocalBlur {
  const sharp = logLikelihood(table, 0, 0);
  const following = near(table, sharp, modelled, 0.4 + 0.08 * Math.hypot(modelled.u, modelled.v));
  // With no shake, the local likelihood is ignored: sharp background near a subject would outweigh its motion.
  const follows = isShaken ? (belief * following.mass) / (belief * following.mass + 1 - belief + PRIOR.sharp) : belief;
  const subject = findSubject(subjectTable, motion);
  const separate = subject.mass / (1 + subject.mass);
  return {
    modelled: (1 - separate) * follows,
    correction: isShaken ? following : { u: 0, v: 0 },
    separate,
    own: subject,
    evidence: Math.log(Math.max(follows * following.mass, subject.mass, 1)),
  };
}
