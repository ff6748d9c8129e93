// Staged scenes in linear light, and a camera that records them.
import sharp, { type Sharp } from "sharp";
import { add, addProduct, clip, mapPlane, scale, squareRoot } from "../../src/imaging/core/arithmetic.js";
import { createPlane, type Plane, type Size } from "../../src/imaging/core/plane.js";
import { normalPlane, type Random } from "../../src/imaging/core/random.js";
import { type Raster, readColours, writeColours } from "../../src/imaging/core/raster.js";
import { applyCurve, curveOf } from "../../src/imaging/core/samples.js";
import { wholeOf } from "../../src/imaging/core/tiling.js";
import { gaussian } from "../../src/imaging/operators/filters.js";

const between = (random: Random, low: number, high: number): number => low + (high - low) * random();
const logBetween = (random: Random, low: number, high: number): number => low * (high / low) ** random();
const oneOf = <Item>(random: Random, items: readonly Item[]): Item => items[Math.floor(random() * items.length)];

export async function decoded(picture: Sharp): Promise<Raster> {
  const { data, info } = await picture.removeAlpha().toColourspace("srgb").raw().toBuffer({ resolveWithObject: true });
  return { data, width: info.width, height: info.height, channels: 3 };
}

export function encoder({ data, width, height, channels }: Raster): Sharp {
  return sharp(data, { raw: { width, height, channels } });
}

export function rasterOf(colours: readonly Plane[]): Raster {
  const { width, height } = colours[0];
  const raster: Raster = { data: new Uint8Array(3 * width * height), width, height, channels: 3 };
  writeColours(raster, colours, wholeOf(raster), wholeOf(raster));
  return raster;
}

export function lightOf(picture: Raster, gamma: number): Plane[] {
  const curve = curveOf(256, (value) => value ** gamma);
  return readColours(picture).map((plane) => applyCurve(plane, curve));
}

/** Clips the light at white, and codes it. `noise` is the deviation of the light at mid grey. */
export function developed(light: readonly Plane[], gamma: number, noise = 0, random?: Random): Plane[] {
  const curve = curveOf(1024, (root) => root ** (2 / gamma));
  return light.map((plane) => {
    const grain = createPlane(plane);
    if (random) addProduct(grain, normalPlane(plane, random, noise), squareRoot(scale(plane, 1 / 0.2, 0.02)));
    return applyCurve(squareRoot(clip(add(plane, grain), 0, 1)), curve);
  });
}

const LAMP_COLOURS = [
  [1, 1, 1],
  [1, 0.75, 0.4],
  [1, 0.6, 0.2],
  [0.7, 0.85, 1],
  [1, 0.15, 0.1],
  [0.2, 1, 0.5],
];

/** The scene dimmed, with lamps that are far brighter than white. */
export function atNight(light: readonly Plane[], random: Random): Plane[] {
  const { width, height } = light[0];
  const lamps = light.map((plane) => createPlane(plane));
  for (let count = logBetween(random, 8, 50); count > 0; count--) {
    const x = random() * width;
    const y = random() * height;
    const radius = logBetween(random, 1, 7);
    const colour = oneOf(random, LAMP_COLOURS);
    const power = logBetween(random, 3, 60);
    for (let j = Math.max(0, Math.ceil(y - radius)); j < Math.min(height, y + radius); j++) {
      for (let i = Math.max(0, Math.ceil(x - radius)); i < Math.min(width, x + radius); i++) {
        if (Math.hypot(i - x, j - y) < radius)
          lamps.forEach(({ data }, c) => (data[j * width + i] = power * colour[c]));
      }
    }
  }
  const dimming = logBetween(random, 0.06, 0.35);
  return light.map((plane, c) => add(scale(plane, dimming), gaussian(lamps[c], 0.6)));
}

/** A page of made-up words, unevenly lit. */
export async function pageInLight({ width, height }: Size, gamma: number, random: Random): Promise<Plane[]> {
  const size = logBetween(random, 13, 32);
  const spacing = size * between(random, 1.2, 1.7);
  const letter = (): string => oneOf(random, [..."eeeettaaooiinnssrrhhldcumfpgwybvkT,.A       "]);
  const lines = Array.from({ length: Math.floor(height / spacing) }, (_, i) => {
    const words = Array.from({ length: (width / size) * between(random, 1.4, 2.2) }, letter).join("");
    return `<text x="${size}" y="${(i + 1) * spacing}">${words}</text>`;
  });
  const [ink, paper] = [between(random, 10, 60), between(random, 170, 250)].map(Math.round);
  const style = `font-family="${oneOf(random, ["serif", "sans-serif", "monospace"])}" font-size="${size}"`;
  const page = `<svg width="${width}" height="${height}" ${style} fill="rgb(${ink},${ink},${ink})">
    <rect width="100%" height="100%" fill="rgb(${paper},${paper},${paper - 8})"/>
    <g transform="rotate(${between(random, -3, 3)})">${lines.join("")}</g></svg>`;
  const falloff = between(random, 0, 0.3);
  const lighting = mapPlane({ width, height }, (i) => 1 - (falloff * (i % width)) / width);
  return lightOf(await decoded(sharp(Buffer.from(page))), gamma).map((plane) =>
    addProduct(createPlane(plane), gaussian(plane, 0.4), lighting),
  );
}
