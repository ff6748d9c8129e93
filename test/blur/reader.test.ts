import { readFileSync, statSync } from "node:fs";
import { expect, test } from "vitest";
import { DIRECTIONS, logLikelihood, ringLength, RINGS } from "../../src/blur/likelihood.js";
import { blurReader } from "../../src/blur/reader.js";
import { probe } from "../support/planes.js";

test("the reader gives the values that PyTorch gave", () => {
  const saved = JSON.parse(readFileSync("test/fixtures/blur-reader.json", "utf8"));
  const table = blurReader()({ ...probe(1, 16 * 528, 1, 0.5, 0.1)[0], channels: 528 }).data.map(Math.log);
  expect(Math.max(...table.map((value, i) => Math.abs(value - saved[i])))).toBeLessThan(2e-3);
});

test("a table is read at its own cells, and alike for a streak and its reverse", () => {
  const table = Float32Array.from({ length: DIRECTIONS * RINGS }, (_, i) => Math.sin(i));
  for (const [direction, ring] of [
    [0, 1],
    [3, 9],
    [15, 19],
  ]) {
    const angle = (direction * Math.PI) / DIRECTIONS;
    for (const length of [ringLength(ring), -ringLength(ring)]) {
      const found = logLikelihood(table, length * Math.cos(angle), length * Math.sin(angle));
      expect(found).toBeCloseTo(table[direction * RINGS + ring], 4);
    }
  }
});

test("the reader is under 2 MB and has a card", () => {
  expect(statSync("models/video/blur-reader.onnx").size).toBeLessThan(2e6);
  expect(readFileSync("models/video.md", "utf8")).toContain("blur-reader.onnx");
});
