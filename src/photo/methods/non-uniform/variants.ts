// Three blind methods whose papers also give them for a camera that turns. Each runs its own image step in every cell.
import type { ImageStep } from "../../../deconvolution/blind/coarse-to-fine.js";
import { dataFit, dataFitMethod } from "../blind/data-fit.js";
import { schatten, schattenMethod } from "../blind/schatten.js";
import { sgf, sgfMethod } from "../blind/sgf.js";
import type { PhotoMethod } from "../method.js";
import { inEachCell } from "./cells.js";
import { poseField } from "./estimate-poses.js";

function onPoses({ needs, paper, models }: PhotoMethod, means: string, step: () => ImageStep): PhotoMethod {
  return {
    kind: "varying",
    purpose: `finds the blur of a camera that turned, ${means}`,
    needs,
    paper,
    models,
    findField: (luma) => poseField(luma, inEachCell(step())),
  };
}

export const sgfNonuniformMethod = onPoses(sgfMethod, "with filters that it learns", sgf);
export const schattenNonuniformMethod = onPoses(schattenMethod, "by a low-rank prior", () => schatten);
export const dataFitNonuniformMethod = onPoses(dataFitMethod, "by weighted derivatives", dataFit);
