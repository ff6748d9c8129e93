// The options of `unsmear preview`: those of `video` that change the picture, or how long it takes.
import { videoSchema } from "./video.js";

const { preset, method, defocus, strength, shutter, from, to, codec, crf, encoderPreset, threads, overwrite } =
  videoSchema;

export const previewSchema = {
  preset,
  method,
  defocus,
  strength,
  shutter,
  from,
  to,
  codec,
  crf,
  encoderPreset,
  threads,
  overwrite,
};
