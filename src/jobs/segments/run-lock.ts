// One run at a time in a resume folder. Each run makes a folder named after itself, and then looks for others: of two
// that start together at least one sees the other. That folder also holds its scratch files.
import { randomBytes } from "node:crypto";
import { mkdir, readdir, readFile, rm, utimes } from "node:fs/promises";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { UnsmearError } from "../../errors.js";
import { errorCode, statIfPresent } from "../../media/files.js";

export interface RunLock {
  readonly scratch: string;
  /** False if the run slept for so long that another took over. */
  isHeld(): Promise<boolean>;
  release(): Promise<void>;
}

/** In milliseconds. The second serves where a process cannot be asked: on another machine, or after a restart. */
const [HEARTBEAT, SILENT_FOR] = [5000, 60_000];
const RUN_NAME = /^run-(\d+)-[0-9a-f]+@(.*)$/;
const HOST = hostname().replace(/[^\w.-]/g, "_");

async function isRunning(pid: number): Promise<boolean> {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === "EPERM";
  }
  // A killed process still answers until its parent has collected it.
  return !/\) Z /.test(await readFile(`/proc/${pid}/stat`, "utf8").catch(() => ""));
}

/** Clears dead runs away, and describes one that is alive. */
async function findRival(folder: string, own: string): Promise<string | undefined> {
  for (const name of await readdir(folder)) {
    const [, pid, host] = RUN_NAME.exec(name) ?? [];
    if (!pid || name === own) continue;
    const beatAt = (await statIfPresent(join(folder, name)))?.mtimeMs ?? 0;
    const isAlive = Date.now() - beatAt < SILENT_FOR && (host !== HOST || (await isRunning(Number(pid))));
    if (isAlive) return `process ${pid} on ${host}`;
    await rm(join(folder, name), { recursive: true, force: true });
  }
  return undefined;
}

export async function lockRun(folder: string, output: string, tries = 3): Promise<RunLock> {
  const name = `run-${process.pid}-${randomBytes(4).toString("hex")}@${HOST}`;
  const scratch = join(folder, name);
  const remove = (): Promise<void> => rm(scratch, { recursive: true, force: true });
  await mkdir(scratch, { recursive: true });
  const rival = await findRival(folder, name);
  if (rival) {
    await remove();
    if (tries === 1) throw new UnsmearError(`Another run (${rival}) is writing ${output}. Wait for it, or end it.`);
    // It may have stepped back for us, too.
    await setTimeout(200 * Math.random());
    return lockRun(folder, output, tries - 1);
  }
  const beat = setInterval(() => void utimes(scratch, new Date(), new Date()).catch(() => {}), HEARTBEAT).unref();
  return {
    scratch,
    isHeld: async () => (await statIfPresent(scratch)) !== undefined,
    release: () => (clearInterval(beat), remove()),
  };
}
