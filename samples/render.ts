// Makes the sample and its sharp truth again: npx tsx samples/render.ts
import { join } from "node:path";
import { film } from "./film.js";

const take = { zoom: 1, frames: 45, crf: 14 };
await film({ ...take, shutter: 0.75 }, join(import.meta.dirname, "blurred.mp4"));
await film({ ...take, shutter: 0 }, join(import.meta.dirname, "truth.mp4"));
