import { expect, test } from "vitest";
import { insideBorders } from "../../src/photo/borders.js";
import { findStamp } from "../../src/photo/date-stamp.js";
import { findScene } from "../../src/photo/scene.js";
import { discs, framed, stamped } from "../support/photo/scenes.js";
import { blurred, greyRaster, hook, mapped, noisy } from "../support/photo/stills.js";

const sharp = noisy(discs(300), 0.004);
const shaken = noisy(blurred(discs(300), hook(15, 0.5)), 0.004);

test.each([0, 1])("a frame of tone %d is found, with a line to spare", (tone) => {
  const inside = { left: 12, top: 20, width: 280, height: 230 };
  expect(insideBorders(greyRaster(framed(shaken, inside, tone)))).toEqual({
    left: 13,
    top: 21,
    width: 278,
    height: 228,
  });
});

test("a thin line within a mount is frame too", () => {
  const lined = framed(shaken, { left: 24, top: 24, width: 252, height: 252 }, 0);
  const mounted = framed(lined, { left: 19, top: 19, width: 262, height: 262 }, 1);
  expect(insideBorders(greyRaster(mounted))).toMatchObject({ left: 25, width: 250 });
});

test("an even sky above a blurred horizon is scene", () => {
  const withSky = mapped(discs(300), (value, _, y) => (y < 50 ? 0.95 : value));
  expect(findScene(greyRaster(blurred(withSky, hook(15, 1.2))))).toBeUndefined();
});

test("a stamp is found and painted out", () => {
  const photo = stamped(shaken);
  const { scene, layout } = findScene(greyRaster(photo));
  expect(layout.stamp.region).toMatchObject({
    left: expect.toSatisfy((x) => x > 130 && x <= 170),
    top: expect.toSatisfy((y) => y > 230),
  });
  const lettering = [...photo.data.keys()].filter((i) => photo.data[i] !== shaken.data[i]);
  const meanGap =
    lettering.reduce((sum, i) => sum + Math.abs(scene.data[i] / 255 - shaken.data[i]), 0) / lettering.length;
  expect(meanGap).toBeLessThan(0.15);
});

test.each([
  ["sharp", sharp],
  ["sharp and stamped", stamped(sharp)],
  ["shaken", shaken],
])("nothing is painted out of a photo that is %s", (_, photo) => {
  expect(findStamp(greyRaster(photo))).toBeUndefined();
});
