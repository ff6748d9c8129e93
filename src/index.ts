export { OptionError, UnsmearError } from "./errors.js";
export type { VideoOptions, VideoProgress } from "./jobs/video-options.js";
export { deblurVideo, type VideoResult } from "./jobs/video.js";
