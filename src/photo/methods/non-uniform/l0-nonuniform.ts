// Xu, Zheng and Jia 2013, for a camera that rotates (Eq. 13 and 14). Each cell's cartoon is solved for under its own
// local kernel, and one set of poses is fitted to all the cartoons.
import { l0 } from "../../../deconvolution/blind/l0.js";
import type { PhotoMethod } from "../method.js";
import { inEachCell } from "./cells.js";
import { poseField } from "./estimate-poses.js";

export const l0Nonuniform = inEachCell(l0);

export const l0NonuniformMethod: PhotoMethod = {
  kind: "varying",
  purpose: "finds the blur of a camera that turned, from the main edges",
  needs: "one photo",
  paper: "Xu, Zheng and Jia 2013",
  findField: (luma) => poseField(luma, l0Nonuniform),
};
