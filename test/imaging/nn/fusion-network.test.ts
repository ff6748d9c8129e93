import { readFileSync, statSync } from "node:fs";
import { expect, test } from "vitest";
import { fusionNetwork } from "../../../src/imaging/nn/fusion/network.js";
import { modelFile } from "../../../src/imaging/nn/model-file.js";
import { onnxWeights } from "../../../src/imaging/nn/onnx-weights.js";
import { largestGap, probe } from "../../support/planes.js";

test.each([
  ["fast", 8],
  ["balanced", 12],
  ["best", 12],
  ["chooser", 12],
])("the %s model is under 10 MB, and gives the values that PyTorch gave", async (name, planes) => {
  expect(statSync(modelFile(`${name}.onnx`)).size).toBeLessThan(10e6);
  const network = fusionNetwork(name, "floats");
  const { stride } = network;
  const channels = planes * stride ** 2;
  const [{ data, width }] = probe(1, (32 / stride) * channels, 16 / stride, 1, 0);
  const choice = [];
  network.run({
    size: { width: 32, height: 16 },
    context: probe(12, 8, 4, 0.1, 0.3),
    read: (top, rows) => {
      const height = rows / stride;
      return { data: data.slice((top / stride) * width, (top / stride + height) * width), width, height, channels };
    },
    wanted: { top: 0, height: 16 },
    write: (_, rows) => choice.push(...rows.data),
  });
  const saved = JSON.parse(readFileSync(`test/fixtures/${name}-network.json`, "utf8"));
  const asRow = (data) => ({ data, width: data.length, height: 1 });
  expect(largestGap(asRow(choice.filter((_, i) => i % 5 === 0)), asRow(saved))).toBeLessThan(1e-4);
});

test.each(["fast", "balanced", "best", "chooser"])("every layer of the %s model is in use", (name) => {
  const ranges = [...onnxWeights(name)].filter(([key]) => key.endsWith(".high"));
  expect(ranges.length).toBeGreaterThan(10);
  for (const [layer, { data }] of ranges) {
    expect(data.filter((high) => high > 0).length / data.length, layer).toBeGreaterThan(0.8);
    expect(Math.max(...data), layer).toBeLessThan(1000);
  }
});

test("a missing model is named, with a remedy", () => {
  expect(() => fusionNetwork("absent")).toThrow(/The absent model did not load.*--method flow/);
});
