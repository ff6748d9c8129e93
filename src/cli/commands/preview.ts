import { join, parse } from "node:path";
import type { Command } from "commander";
import { type PreviewResult, previewVideo } from "../../jobs/preview/preview.js";
import { previewSchema } from "../../options/preview.js";
import type { OptionsOf } from "../../options/schema.js";
import { interrupted } from "../exit.js";
import { addExamples, addFlags, outputOption, reportSchema } from "../flags.js";
import { clock } from "../progress.js";
import { report, say } from "../report.js";

const schema = {
  output: outputOption("the page to write (default: NAME-preview.html)"),
  ...previewSchema,
  ...reportSchema,
};

function describe({ blurredShare, estimatedSeconds }: PreviewResult): string {
  const share = Math.max(1, Math.round(100 * blurredShare));
  const found = blurredShare > 0 ? `About ${share}% of the video is blurred.` : "No motion blur was found.";
  return `${found} Restoring all of it would take about ${clock(estimatedSeconds)}.`;
}

export function addPreviewCommand(program: Command): void {
  const command = program
    .command("preview")
    .description("restore a video's three blurriest seconds, and say how long all of it would take")
    .argument("<input>", "a video")
    .action(async (input: string, flags: OptionsOf<typeof schema>) => {
      const { dir, name } = parse(input);
      const output = flags.output ?? join(dir, `${name}-preview.html`);
      const result = await previewVideo(input, output, {
        ...flags,
        signal: interrupted,
        describe,
        onMoment: ({ from }) => flags.quiet || flags.json || say(`Restoring the moment at ${clock(from)}.`),
      });
      report(flags, result, `${describe(result)} Open ${output} to see the difference.`);
    });
  addExamples(addFlags(command, schema), "unsmear preview holiday.mp4");
}
