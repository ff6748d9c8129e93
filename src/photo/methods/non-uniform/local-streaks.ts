// The default's way with a photo that no one kernel fits. It is the chooser, without a kernel: see chooser/choose.ts.
import type { PhotoMethod } from "../method.js";

export const localStreaksMethod: PhotoMethod = {
  kind: "chosen",
  purpose: "reads a straight streak in each part of the photo, and undoes as much as a network trusts",
  needs: "one photo",
};
