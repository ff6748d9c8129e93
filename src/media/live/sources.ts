// What the name of a live source means to ffmpeg.
import { OptionError } from "../../errors.js";
import { withoutSecrets } from "../address.js";
import { checkInput, statIfPresent } from "../files.js";
import { openInput } from "../input.js";
import { cameraArgs } from "./cameras.js";

export interface LiveSource {
  readonly kind: "camera" | "address" | "pipe" | "file";
  /** For messages and pages: it holds no secret. */
  readonly name: string;
  readonly address?: string;
  readonly args: readonly string[];
  readonly files: readonly string[];
}

const SCHEMES = ["rtsp", "rtsps", "rtmp", "rtmps", "srt", "udp", "tcp", "http", "https"];
/** A playlist from the network must not be able to name a local file. */
const NETWORK_ONLY = ["-protocol_whitelist", [...SCHEMES, "rtp", "tls", "crypto", "httpproxy"].join(",")];
/** What ffmpeg reads to learn the format is a backlog afterwards. */
const BRIEF_PROBE = ["-analyzeduration", "200000"];

/** In lower case; nothing if it is no address. */
export function schemeOf(name: string): string | undefined {
  const scheme = /^([a-z][a-z0-9+.-]+):\/\//i.exec(name)?.[1].toLowerCase();
  if (scheme === undefined || SCHEMES.includes(scheme)) return scheme;
  throw new OptionError(`${withoutSecrets(name)} is not a kind of address that is served. Use ${SCHEMES.join(", ")}.`);
}

export async function parseSource(name: string): Promise<LiveSource> {
  if (name === "-") {
    const args = ["-probesize", "32", "-f", "yuv4mpegpipe", "-i", "pipe:0"];
    return { kind: "pipe", name: "standard input", args, files: [] };
  }
  const scheme = schemeOf(name);
  if (scheme) {
    const transport = scheme.startsWith("rtsp") ? ["-rtsp_flags", "prefer_tcp"] : [];
    const args = [...NETWORK_ONLY, ...BRIEF_PROBE, ...transport, "-i", scheme + name.slice(scheme.length)];
    return { kind: "address", name: withoutSecrets(name), address: name, args, files: [] };
  }
  const camera = !(await statIfPresent(name))?.isFile() && cameraArgs(name);
  if (camera) return { kind: "camera", name, args: [...BRIEF_PROBE, ...camera], files: [] };
  await checkInput(name);
  const { args, files } = await openInput(name);
  return { kind: "file", name, args, files };
}
