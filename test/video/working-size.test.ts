import { expect, test } from "vitest";
import { createPlane, recycling } from "../../src/imaging/core/plane.js";
import { readLuma } from "../../src/video/frame/planes.js";
import { atWorkingSize } from "../../src/video/working-size.js";
import { film, neighbourhoods } from "../support/video/footage.js";

test("shrunk frames reuse their memory, and keep nothing of what it held", () => {
  const window = { ...neighbourhoods(film({ frames: 3 }))[1], latents: [] };
  const shrink = () => {
    let seen;
    recycling(() => {
      atWorkingSize(window, { scale: 2 }, ({ frames, format }) => {
        seen = frames.map(({ data }) => ({ buffer: data.buffer, luma: [...readLuma(data, format).data] }));
        return { luma: createPlane(format), chroma: [] };
      });
    });
    return seen;
  };
  const first = shrink();
  const second = shrink();
  expect(second.map(({ luma }) => luma)).toEqual(first.map(({ luma }) => luma));
  expect(second.some(({ buffer }) => first.some((earlier) => earlier.buffer === buffer))).toBe(true);
});
