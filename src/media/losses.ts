import { isMatroska, isPictures } from "./containers.js";
import { findSideData } from "./ffprobe.js";
import { sourceTimecode } from "./metadata.js";
import { conversionCost, describeLayout } from "./pixels.js";
import { hasFixedRate } from "./plan-encoding.js";
import { describeTrack } from "./plan-tracks.js";
import type { Plan, Request } from "./plan.js";
import { hasUnevenRate } from "./probe.js";

const sideDataLost = {
  "Dolby Vision's dynamic data": /^(DOVI|Dolby Vision)/,
  "HDR10+ dynamic data": /^HDR Dynamic Metadata/,
  "the 360° projection": /^Spherical/,
  "the 3D layout": /^Stereo 3D/,
  "the ICC profile": /^ICC/,
  "the container's cropping": /^Frame Cropping/,
};

/** Everything in which the output will differ from the source, sharpness aside: a line for each kind of difference. */
export function planWarnings(plan: Plan, request: Request): string[] {
  const lines = [];
  const [lost, converted] = [losses(plan), conversions(plan, request)];
  if (lost.length > 0) lines.push(`Not carried over to ${plan.output}: ${lost.join("; ")}.`);
  if (converted.length > 0) lines.push(`Converted to suit ${plan.output}: ${converted.join("; ")}.`);
  if (request.deinterlace && !plan.source.video.firstField) {
    lines.push(`${plan.source.input.name} is not marked as interlaced, so it was not deinterlaced.`);
  }
  return lines;
}

function losses({ source, container, tracks, encoding, picture }: Plan): string[] {
  const { sideData, stream, colour } = source.video;
  const holdsHdr = encoding.encoder.codec === "hevc" || isMatroska(container);
  const features = {
    "the chapters": source.hasChapters && !container.holds.includes("chapters"),
    "the timecode": sourceTimecode(source) && !container.holds.includes("timecode"),
    "the closed captions": stream.closed_captions || findSideData(sideData, /^ATSC A53/),
    "HDR10's mastering and light-level data": (colour.mastering ?? colour.lightLevel) && !holdsHdr,
    "the uneven timing of the frames":
      hasUnevenRate(source.video) && (isPictures(container) || hasFixedRate(container, encoding.encoder)),
    "the mark that the frames are interlaced": picture.firstField && !encoding.encoder.marksFields,
    ...Object.fromEntries(Object.entries(sideDataLost).map(([name, kind]) => [name, findSideData(sideData, kind)])),
  };
  return [
    ...tracks.filter((track) => track.fate === "drop").map((track) => describeTrack(track.stream)),
    ...Object.entries(features).flatMap(([name, isLost]) => (isLost ? [name] : [])),
  ];
}

function conversions({ source, container, tracks, encoding, picture }: Plan, request: Request): string[] {
  const { layout, firstField } = source.video;
  const list = tracks.flatMap((track) =>
    track.fate === "convert" ? [`${describeTrack(track.stream)} to ${track.encoder.replace(/^lib/, "")}`] : [],
  );
  // Whoever asks for pictures expects RGB.
  const expected =
    isPictures(container) && encoding.layout.depth >= layout.depth && encoding.layout.alpha >= layout.alpha;
  if (conversionCost(layout, encoding.layout) > 0 && !expected) {
    list.push(`the picture from ${describeLayout(layout)} to ${describeLayout(encoding.layout)}`);
  }
  if (firstField && !picture.firstField && !request.deinterlace) list.push("interlaced frames to progressive ones");
  return list;
}
