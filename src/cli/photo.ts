import type { Command } from "commander";
import type { PhotoOptions } from "../jobs/photo-options.js";
import { deblurPhoto, type PhotoResult } from "../jobs/photo.js";
import { photoMethods } from "../photo/methods.js";
import { type CommonFlags, parseNumber, withCommonFlags } from "./flags.js";
import { runStill, stillOutput } from "./still.js";

export type PhotoFlags = CommonFlags & PhotoOptions & { output?: string };

const examples = `
Examples:
  unsmear photo sign.jpg
  unsmear photo sign.jpg -o sharp.png --save-kernel shake.txt
  unsmear photo car.jpg --kernel motion:15,30
  unsmear photo runner.jpg --exemplar runner-short.jpg --maps found`;

export function addPhotoCommand(program: Command): void {
  const command = program
    .command("photo")
    .description("take shake, motion or a known blur out of a photo")
    .argument("<input>", "a JPEG, PNG, TIFF, WebP, AVIF or GIF")
    .option("-o, --output <file>", "what to write (default: NAME-sharp.EXT)")
    .option("--method <id>", 'see "unsmear methods"')
    .option("--strength <0..1>", "how much of the blur to remove (default: 1)", parseNumber)
    .option(
      "--kernel <file|shape>",
      "the blur: a picture, a text matrix, motion:LENGTH,ANGLE, disc:RADIUS or gauss:SIGMA",
    )
    .option("--exemplar <file>", "a sharp shot of the same scene, to guide the result")
    .option("--maps <dir>", "write the blur that was found there as pictures")
    .option("--save-kernel <file>", "write the kernel too: .txt, .csv, .png or .tif")
    .option("--noise <sigma>", "the noise as a share of white, such as 0.01 (default: estimated)", parseNumber);
  withCommonFlags(command).addHelpText("after", examples).action(runPhoto);
}

function outcome({ input, verdict, changed, blurLength, method }: PhotoResult): string {
  if (verdict === "sharp") return `unchanged, since no shake was found in ${input}: it looks sharp already`;
  if (verdict === "uncertain") {
    return `unchanged, since no blur found in ${input} could be trusted. If you know the blur, give it with --kernel`;
  }
  if (!changed) return "unchanged, since the strength is 0";
  const length = `${Math.round(blurLength)} pixels long`;
  return photoMethods[method].varying
    ? `took out blur that varies, on average ${length} (${method})`
    : `took out a blur ${length}`;
}

export async function runPhoto(input: string, flags: PhotoFlags): Promise<void> {
  const output = flags.output ?? stillOutput(input);
  await runStill(flags, (hooks) => deblurPhoto(input, output, { ...flags, ...hooks }), outcome);
}
