// The changes that the fusion network chooses among. The training data is made by the same functions.
import { add } from "../../imaging/core/arithmetic.js";
import { codedChange, codedDifference } from "../../imaging/core/linear-light.js";
import { createPlane, type Plane, recycling, scratchPlane } from "../../imaging/core/plane.js";
import type { Candidates } from "../../imaging/nn/fusion/fuse.js";
import { type SolveSettings, solveTiles } from "../../imaging/solvers/tile-solve.js";
import { findSides, noSides, withSidePaths } from "../kernels/sides.js";
import type { FrameProblem } from "../solve/problem.js";
import type { FrameParams } from "../stages.js";
import { describeContext } from "./context.js";

/** The offsets of the neighbours among the candidates. */
export const NEIGHBOURS = [-2, -1, 1, 2];

/** A weakly and a strongly regularised solve. */
const BASIC_SOLVES: SolveSettings[] = [{ lambda: 0.02 }, { lambda: 0.12 }];
/** Also with the kernels of each side, and with the frame alone, which helps where the neighbours are misaligned. */
export const ALL_SOLVES: SolveSettings[] = [
  ...BASIC_SOLVES,
  { lambda: 0.04, kernelSet: 1 },
  { lambda: 0.04, kernelSet: 2 },
  { lambda: 0.04, alone: true },
  { lambda: 0.04, alone: true, kernelSet: 2 },
];

/** The `solves`, as changes to the coded luma whose light is `light`. */
export function solveCandidates(
  problem: FrameProblem,
  solves: SolveSettings[],
  light: Plane,
  params: FrameParams,
): Omit<Candidates, "luma"> {
  const { scene, kernels, fine } = problem;
  const usesSides = solves.some(({ kernelSet }) => kernelSet);
  const sides = usesSides && params.stages.segments ? findSides(scene, kernels, params) : noSides(scene, kernels);
  const weights = fine.priors.map(scratchPlane);
  const changes = solveTiles(usesSides ? { ...fine, paths: withSidePaths(fine.paths, sides) } : fine, solves, weights);
  for (const change of changes) codedChange(light, change, change);
  return { changes, context: describeContext(problem, sides, weights) };
}

/** The solves, the four neighbours in time order, and the exemplar. It overwrites the problem's fine neighbours. */
export function gatherCandidates(luma: Plane, problem: FrameProblem, params: FrameParams): Candidates {
  const light = problem.own.fine;
  const solves = params.stages.network === "fast" ? BASIC_SOLVES : ALL_SOLVES;
  const { changes, context } = solveCandidates(problem, solves, light, params);
  const neighbours = NEIGHBOURS.map((offset) => problem.aligned.get(offset)?.fine);
  const exemplar = recycling(() => problem.exemplarOn?.(add(luma, changes[0])));
  const borrowed = [...neighbours, exemplar].map((other) =>
    other ? codedDifference(light, other, other) : createPlane(light),
  );
  return { luma, changes: [...changes, ...borrowed], context };
}
