// The built command, and what Linux tells of it.
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { packageFile } from "../src/package-root.js";

export function unsmear(...args: string[]): ChildProcessWithoutNullStreams {
  return spawn(process.execPath, [packageFile("dist/cli/main.js"), ...args]);
}

/** What the command wrote to standard error, once it has succeeded. */
export async function finished(command: ChildProcessWithoutNullStreams): Promise<string> {
  let log = "";
  command.stderr.on("data", (text: Buffer) => (log += text.toString()));
  const [status] = (await once(command, "close")) as [number | null];
  if (status !== 0) throw new Error(log);
  return log;
}

/** A Redis of the benchmark's own, on a free loopback port. It must report ready, so no other server is taken for it. */
export async function startRedis(folder: string): Promise<{ server: ChildProcessWithoutNullStreams; url: string }> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const port = String((probe.address() as AddressInfo).port);
  await once(probe.close(), "close");
  const server = spawn("redis-server", ["--port", port, "--bind", "127.0.0.1", "--save", "", "--dir", folder]);
  await new Promise((resolve, reject) => {
    server.stdout.on("data", (text: Buffer) => text.includes("Ready to accept") && resolve(undefined));
    server.on("exit", () => reject(new Error("redis-server did not start.")));
  });
  return { server, url: `redis://127.0.0.1:${port}` };
}

export function readProc(pid: number, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, "utf8");
  } catch {
    return ""; // It has just ended.
  }
}

export function residentMegabytes(pid: number): number {
  return (Number(/^VmRSS:\s*(\d+)/m.exec(readProc(pid, "status"))?.[1] ?? 0) * 1024) / 1e6;
}

/** Of a process or one of its threads; or of all its children that have ended. 0 once it has ended itself. */
export function cpuSeconds(pid: number, file = "stat", whose: "own" | "children" = "own"): number {
  const fields = readProc(pid, file).split(") ").at(1)?.split(" ");
  const first = whose === "own" ? 11 : 13;
  return fields ? (Number(fields[first]) + Number(fields[first + 1])) / 100 : 0;
}

export const childrenCpuSeconds = (): number => cpuSeconds(process.pid, "stat", "children");

export function childrenOf(pid: number): number[] {
  return readProc(pid, `task/${pid}/children`).split(" ").filter(Boolean).map(Number);
}

/** Of its children together. */
export function childrenMegabytes(pid: number): number {
  // Until a new child has become ffmpeg, it shows its parent's memory.
  const started = childrenOf(pid).filter((child) => readProc(child, "cmdline") !== readProc(pid, "cmdline"));
  return started.reduce((sum, child) => sum + residentMegabytes(child), 0);
}
