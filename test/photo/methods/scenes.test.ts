import { describe, expect, test } from "vitest";
import { findStreaks } from "../../../src/deconvolution/blind/streak-shapes.js";
import { kernelShape } from "../../../src/deconvolution/kernel-shapes.js";
import { toLight } from "../../../src/deconvolution/light.js";
import { gaussian } from "../../../src/imaging/operators/filters.js";
import { readLightStreaks } from "../../../src/photo/methods/blind/light-streaks.js";
import { readPrint } from "../../../src/photo/methods/blind/print.js";
import { coded, discs, night, print, smallType, twoBlurs } from "../../support/photo/scenes.js";
import { blurred, greyRaster, hook, noisy, similarity } from "../../support/photo/stills.js";

const shake = hook(17, 0.5);
const recorded = (light) => noisy(coded(light), 0.004);

describe("light-streaks", () => {
  const scene = gaussian(night(288), 0.5);
  const shaken = recorded(blurred(scene, shake));

  test("finds the kernel better than the best streak alone does", () => {
    const { kernel, verdict } = readLightStreaks(greyRaster(shaken));
    expect(verdict).toBe("blurred");
    expect(similarity(kernel, shake)).toBeGreaterThan(0.85);
    expect(similarity(kernel, shake)).toBeGreaterThan(similarity(findStreaks(toLight(shaken), 1)[0].shape, shake));
  });

  test("trusts a shape that recurs, where the shake grows across the frame and no one kernel fits every lamp", () => {
    const photo = recorded(twoBlurs(gaussian(night(288, 2), 0.5), shake, hook(23, 0.5)));
    const { kernel, verdict } = readLightStreaks(greyRaster(photo));
    expect(verdict).toBe("blurred");
    expect(similarity(kernel, shake)).toBeGreaterThan(0.85);
  });

  test.each([
    ["a sharp night", recorded(scene)],
    ["lamps out of focus", recorded(blurred(scene, kernelShape("disc:5")))],
    ["a shaken day", noisy(blurred(discs(160), shake), 0.004)],
  ])("trusts no kernel for %s", (_, photo) => {
    expect(readLightStreaks(greyRaster(photo)).verdict).toBe("uncertain");
  });
});

describe("print", () => {
  const page = smallType(320);

  test("finds the kernel of a page", () => {
    const { kernel, verdict } = readPrint(greyRaster(recorded(blurred(page, shake))));
    expect(verdict).toBe("blurred");
    expect(similarity(kernel, shake)).toBeGreaterThan(0.85);
  });

  test("calls a sharp page sharp, though its letters lie on a grid, and leaves other scenes to other methods", () => {
    for (const light of [page, print(240, 1)]) expect(readPrint(greyRaster(recorded(light))).verdict).toBe("sharp");
    expect(readPrint(greyRaster(recorded(blurred(discs(160), shake)))).verdict).toBe("uncertain");
  });
});
