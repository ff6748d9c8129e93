// Cameras, by the arguments that ffmpeg's manual of devices gives.
import { readdir, readFile } from "node:fs/promises";
import { findFfmpeg } from "../ffmpeg.js";
import { run } from "../process.js";

export interface Camera {
  /** What to give as the source. */
  readonly source: string;
  readonly label: string;
}

export const isVideoDevice = (name: string): boolean => /^\/dev\/(video\d+|v4l\/.+)$/.test(name);

/** For `/dev/videoN`, `v4l2:DEVICE`, `avfoundation:VIDEO[:SOUND]` and `dshow:video=NAME[:audio=NAME]`. */
export function cameraArgs(name: string): string[] | undefined {
  const [, format, device] =
    /^(v4l2|avfoundation|dshow):(.+)$/s.exec(isVideoDevice(name) ? `v4l2:${name}` : name) ?? [];
  if (format === "v4l2") return ["-f", format, "-i", device];
  // Its default, 29.97, is a rate that most cameras refuse.
  if (format === "avfoundation")
    return ["-f", format, "-framerate", "30", "-i", device.includes(":") ? device : `${device}:none`];
  // By default, sound comes half a second at a time.
  if (format === "dshow")
    return [
      "-f",
      format,
      "-audio_buffer_size",
      "30",
      "-i",
      /^(video|audio)=/.test(device) ? device : `video=${device}`,
    ];
  return undefined;
}

/** From what `-list_devices true` logs. */
export function listedCameras(format: "avfoundation" | "dshow", log: string): Camera[] {
  const [video] = log.split(/ audio devices/);
  if (format === "avfoundation") {
    return Array.from(video.matchAll(/\] \[(\d+)\] (.+)/g), ([, index, label]) => ({
      source: `${format}:${index}`,
      label,
    }));
  }
  return Array.from(video.matchAll(/\] +"(.+)"(?: \(.*video.*\))?\r?$/gm), ([, label]) => ({
    source: `${format}:video=${label}`,
    label,
  }));
}

export async function listCameras(): Promise<Camera[]> {
  if (process.platform === "darwin" || process.platform === "win32") {
    const format = process.platform === "darwin" ? "avfoundation" : "dshow";
    const args = ["-hide_banner", "-f", format, "-list_devices", "true", "-i", "dummy"];
    return listedCameras(format, (await run((await findFfmpeg()).path, args)).log);
  }
  const folder = "/sys/class/video4linux";
  const nodes = (await readdir(folder).catch(() => [])).filter((node) => node.startsWith("video"));
  return Promise.all(
    nodes.map(async (node) => ({
      source: `/dev/${node}`,
      label: (await readFile(`${folder}/${node}/name`, "utf8")).trim(),
    })),
  );
}
