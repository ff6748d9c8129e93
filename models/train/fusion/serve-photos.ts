// Runs the product's own estimates and solves on photos, for the data maker. A clip's photos share their shake, so it is
// estimated on the first alone.
import { type Raster, readColours } from "../../../src/imaging/core/raster.js";
import { gatherChoices } from "../../../src/photo/chooser/candidates.js";
import { readStreakField } from "../../../src/photo/chooser/streak-field.js";
import { estimatePhotoBlur, selectEstimate } from "../../../src/photo/estimate.js";
import { isBlurredInLight } from "../../../src/photo/tone-test.js";
import { serveRequests } from "./serving.js";

await serveRequests((frames, { width, height }) => {
  const photos = frames.map((codes): Raster => {
    const data = Uint8Array.from(Uint8ClampedArray.from(codes, (code) => ((code - 16) * 255) / 219));
    return { data, width, height, channels: 1 };
  });
  const estimates = (["l0", "light-streaks"] as const).map((method) => estimatePhotoBlur(photos[0], method));
  const found = estimates[selectEstimate(photos[0], estimates)];
  const shake = found.verdict === "blurred" ? { ...found, isInLight: isBlurredInLight(photos[0], found) } : undefined;
  return (centre) => {
    const [luma] = readColours(photos[centre]);
    return gatherChoices(luma, readStreakField(luma), shake);
  };
});
