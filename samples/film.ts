// Films the scenery with a shaking camera. Each frame is the mean, in linear light, of many moments of its exposure.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { pipeline } from "node:stream/promises";
import sharp from "sharp";
import { add, blend } from "../src/imaging/core/arithmetic.js";
import { createPlane, type Plane, recycling, type Size } from "../src/imaging/core/plane.js";
import { type Flow, warpAll } from "../src/imaging/motion/warp.js";
import { street, SURROUND, tram } from "./street.js";

export interface Take {
  /** 1 gives 640x360. */
  readonly zoom: number;
  readonly frames: number;
  /** 0 gives the sharp truth. */
  readonly shutter: number;
  readonly crf: number;
  /** Whether to record it as a phone does: stabilised, noisy and sharpened. */
  readonly isPhone?: boolean;
}

const GAMMA = 2.2;
const MOMENTS = 24;
const TRAM_SPEED = 5;
/** The share of each frame's displacement that a phone's stabiliser takes out. The blur stays. */
const STEADYING = 0.85;
const PHONE_FILTERS = "format=yuv420p,noise=c0s=4:c0f=t,unsharp=5:5:0.5";

/** Red, green and blue light, and opacity. */
async function paint(svg: string, zoom: number): Promise<Plane[]> {
  const image = sharp(Buffer.from(svg), { density: 72 * zoom }).ensureAlpha();
  const { data, info } = await image.blur(0.5).raw().toBuffer({ resolveWithObject: true });
  return [GAMMA, GAMMA, GAMMA, 1].map((power, channel) => ({
    data: Float32Array.from({ length: info.width * info.height }, (_, i) => (data[4 * i + channel] / 255) ** power),
    width: info.width,
    height: info.height,
  }));
}

/** Across, down, and the roll, at a time counted in frames. */
const shakeAt = (time: number): number[] => [
  22 * Math.sin(0.37 * time) + 7 * Math.sin(0.93 * time + 1),
  11 * Math.sin(0.51 * time + 2) + 4 * Math.sin(1.21 * time),
  0.012 * Math.sin(0.43 * time + 4),
];

/** Where each pixel looks. */
function view(size: Size, zoom: number, [across, down, roll]: readonly number[], slide: number): Flow {
  const x = zoom * (SURROUND + across - slide);
  const y = zoom * (SURROUND + down);
  const u = createPlane(size);
  const v = createPlane(size);
  for (let column = 0; column < size.width; column++) v.data[column] = y + roll * (column - size.width / 2);
  for (let row = 0; row < size.height; row++) {
    u.data.fill(x - roll * (row - size.height / 2), row * size.width, (row + 1) * size.width);
    v.data.copyWithin(row * size.width, 0, size.width);
  }
  return { u, v };
}

function expose(
  backdrop: Plane[],
  vehicle: Plane[],
  size: Size,
  { zoom, shutter, isPhone }: Take,
  frame: number,
): Uint8ClampedArray {
  const moments = shutter > 0 ? MOMENTS : 1;
  const sums = [0, 1, 2].map(() => createPlane(size));
  for (let moment = 0; moment < moments; moment++) {
    const time = frame + shutter * ((moment + 0.5) / moments - 0.5);
    const pose = shakeAt(time).map((value, axis) => value - (isPhone ? STEADYING * shakeAt(frame)[axis] : 0));
    recycling(() => {
      const behind = warpAll(backdrop.slice(0, 3), view(size, zoom, pose, 0), 1, size);
      const before = warpAll(vehicle, view(size, zoom, pose, TRAM_SPEED * time), 1, size);
      sums.forEach((sum, i) => add(sum, blend(behind[i], before[i], before[3]), sum));
    });
  }
  const rgb = new Uint8ClampedArray(3 * size.width * size.height);
  sums.forEach(({ data }, channel) =>
    data.forEach((sum, i) => (rgb[3 * i + channel] = 255 * Math.max(0, sum / moments) ** (1 / GAMMA))),
  );
  return rgb;
}

/** Needs ffmpeg on the PATH. */
export async function film(take: Take, output: string): Promise<void> {
  const size = { width: 640 * take.zoom, height: 360 * take.zoom };
  const [backdrop, vehicle] = await Promise.all([paint(street(), take.zoom), paint(tram(), take.zoom)]);
  const input = `-f rawvideo -pix_fmt rgb24 -s ${size.width}x${size.height} -r 30 -i -`;
  const filters = ["scale=out_color_matrix=bt709", ...(take.isPhone ? [PHONE_FILTERS] : [])].join();
  const colour = `-vf ${filters} -colorspace bt709 -color_primaries bt709 -color_trc bt709`;
  const options = `-v error -y ${input} ${colour} -pix_fmt yuv420p -c:v libx264 -crf ${take.crf}`.split(" ");
  const ffmpeg = spawn("ffmpeg", [...options, `file:${output}`], { stdio: ["pipe", "inherit", "inherit"] });
  function* frames(): Generator<Uint8Array> {
    for (let i = 0; i < take.frames; i++) yield new Uint8Array(expose(backdrop, vehicle, size, take, i).buffer);
  }
  const [[status]] = await Promise.all([once(ffmpeg, "close") as Promise<[number]>, pipeline(frames, ffmpeg.stdin)]);
  if (status !== 0) throw new Error(`ffmpeg could not write ${output}`);
}
