// What has been released stays. A list here may grow, and nothing may leave it.
import { readdirSync } from "node:fs";
import ts from "typescript";
import { expect, test } from "vitest";
import { unsmear } from "../support/cli.js";

const COMMON = "--threads --overwrite --json --quiet";
const FLAGS = {
  files: `--output --strength --preset --lossless --segment-seconds --queue ${COMMON}`,
  video: `--output --preset --method --defocus --strength --shutter --from --to --frame-rate --crop --deinterlace --dual-exposure --lossless --codec --crf --encoder-preset --ffmpeg-args --maps --segment-seconds --queue ${COMMON}`,
  photo: `--output --preset --method --strength --kernel --exemplar --examples --weights --scale --seed --maps --save-kernel --noise ${COMMON}`,
  burst: `--output --reference ${COMMON}`,
  pair: `--output ${COMMON}`,
  live: `--output --preview --list-devices --strength --shutter --lossless --no-audio --camera-size --camera-rate --camera-format --insecure ${COMMON}`,
  compare: "--output --truth --from --to --overwrite --json --quiet",
  worker: "--queue --root --threads --quiet",
  methods: "--json",
  doctor: "--json",
};

const METHODS = {
  video: "network flow joint joint-two-segment exemplar segment motion-field",
  photo:
    "l0 light-streaks print lmd sgf schatten data-fit radon-map radon dublid class-prior l0-nonuniform sparse-nonuniform sgf-nonuniform schatten-nonuniform data-fit-nonuniform blur-map local-streaks segment motion-field exemplar " +
    "vem hyper-laplacian foe-hq foe-gd pnp-gmm rgdn sharp-prior pdnet two-colour gibbs dropout-ensemble dikp deformable cimm category-denoise",
  burst: "fba",
  pair: "dual-exposure",
};

/** Each export, with the properties of those that are only types. */
const EXPORTS = {
  OptionError: "",
  UnsmearError: "",
  VideoOptions:
    "codec crf crop defocus deinterlace dualExposure encoderPreset ffmpegArgs frameRate from lossless maps method onProgress onWarning overwrite preset queue segmentSeconds shutter signal strength threads to",
  VideoProgress: "frames totalFrames",
  deblurVideo: "",
  VideoResult:
    "blurLength copied fps frames height input output restoredFrames resumedFrames seconds shutter warnings width",
  BurstOptions: "onProgress overwrite reference signal threads",
  BurstResult: "height inputs output reference seconds warnings width",
  mergeBurst: "",
  fusePair: "",
  PairResult: "fused height long output seconds short warnings width",
  createDeblurStream: "",
  deblurFrames: "",
  LiveFrame: "data fullRange height time width",
  LiveOptions: "realTime shutter signal strength threads",
  StillOptions: "onProgress overwrite signal threads",
  PhotoOptions:
    "examples exemplar kernel maps method noise onProgress overwrite preset saveKernel scale seed signal strength threads weights",
  deblurPhoto: "",
  PhotoResult: "blurLength changed height input method output seconds verdict warnings width",
};

test.concurrent.each(Object.entries(FLAGS))(
  "%s has its flags, and a short help with examples",
  async (command, flags) => {
    const { stdout } = await unsmear([command, "--help"]);
    expect([...stdout.matchAll(/^ {2}(?:-\w, )?(--[\w-]+)/gm)].map(([, flag]) => flag)).toEqual([
      ...flags.split(" "),
      "--help",
    ]);
    expect(stdout).toMatch(/\nExamples:\n {2}unsmear /);
    expect(stdout.split("\n").length).toBeLessThan(56);
  },
);

test("the methods keep their names", async () => {
  const listed = JSON.parse((await unsmear(["methods", "--json"])).stdout);
  const idsOf = (name) => listed.flatMap(({ id, command }) => (command === name ? [id] : [])).join(" ");
  expect(Object.fromEntries(Object.keys(METHODS).map((name) => [name, idsOf(name)]))).toEqual(METHODS);
});

test("the library exports these, and nothing else", () => {
  const program = ts.createProgram(["dist/index.d.ts"], {
    module: ts.ModuleKind.NodeNext,
    lib: ["lib.es5.d.ts"],
    types: [],
  });
  const checker = program.getTypeChecker();
  const found = checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile("dist/index.d.ts")))
    .map((alias) => {
      const symbol = checker.getAliasedSymbol(alias);
      const properties =
        symbol.flags & ts.SymbolFlags.Value ? [] : checker.getDeclaredTypeOfSymbol(symbol).getProperties();
      return [
        alias.name,
        properties
          .map(({ name }) => name)
          .sort()
          .join(" "),
      ];
    });
  expect(Object.fromEntries(found)).toEqual(EXPORTS);
});

test.concurrent.each([
  [["video", "in.mp4", "--stregnth", "1"], "Did you mean --strength?"],
  [["video", "in.mp4", "--method", "flwo"], "Did you mean flow?"],
  [["video", "in.mp4", "--codec", "hvec"], "Did you mean hevc?"],
  [["vidoe", "in.mp4"], "Did you mean video?"],
])("%j gets a suggestion", async (words, suggestion) => {
  expect(await unsmear(words)).toMatchObject({ status: 2, stderr: expect.stringContaining(suggestion) });
});

test("doctor reports what is in use, and fails with the cause when ffmpeg is not", async () => {
  const [well, ill] = await Promise.all(
    [{}, { UNSMEAR_FFMPEG: "/absent/ffmpeg" }].map((env) => unsmear(["doctor", "--json"], { env })),
  );
  const report = JSON.parse(well.stdout);
  expect(report).toMatchObject({ problems: [], encoders: { present: expect.arrayContaining(["libx264"]) } });
  const shipped = ["models/video", "models/photo"]
    .flatMap((folder) => readdirSync(folder, { recursive: true, encoding: "utf8" }))
    .flatMap((path) => /([\w-]+)\.(onnx|json)$/.exec(path)?.[1] ?? []);
  expect(report.models.sort()).toEqual(shipped.sort());
  expect(ill).toMatchObject({ status: 1, stderr: expect.stringContaining("UNSMEAR_FFMPEG names /absent/ffmpeg") });
  expect(JSON.parse(ill.stdout).vectorLevel).toBe(report.vectorLevel);
});
