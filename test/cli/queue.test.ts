import { spawnSync } from "node:child_process";
import { copyFileSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { deblurVideo } from "../../src/index.js";
import { QueueClient } from "../../src/jobs/queue/client.js";
import { connectRedis } from "../../src/jobs/queue/connection.js";
import { inBackground, unsmear, until } from "../support/cli.js";
import { scratchFolders } from "../support/scratch.js";
import { freePort } from "../support/servers/ports.js";
import { hasRedis, startRedis } from "../support/servers/redis.js";
import { everyFrame, pixels, sound, tools } from "../support/video/clips.js";
import { segmentFiles } from "../support/video/resume-folder.js";
import { expectSameVideo } from "../support/video/same-video.js";
import { shakyClip } from "../support/video/shaky-clip.js";

const newFolder = scratchFolders();

/** An uneven rate, open GOPs and a late start: all that makes it hard for a worker to find its frames. */
async function makeSource(frames, segmentSeconds) {
  const path = shakyClip(
    newFolder(),
    "in.mp4",
    frames,
    sound(frames / 30),
    `-vf settb=1/90000,setpts=3000*N+20*N*N -enc_time_base:v 1/90000 ${everyFrame} -output_ts_offset 3`,
    "-x264-params open-gop=1:keyint=7:min-keyint=7:bframes=3:b-adapt=0",
  );
  const { output } = await deblurVideo(path, join(newFolder(), "a.mp4"), {
    preset: "fast",
    lossless: true,
    threads: 1,
  });
  return { path, frames, segmentSeconds, unbroken: pixels(output) };
}

/** Overwrites a few bytes where the decoder notices it, and the reader of packets does not. */
function damageQuietly(path) {
  const whole = readFileSync(path);
  const complains = (program, ...args) => spawnSync(program, ["-v", "error", "-i", path, ...args]).stderr.length > 0;
  for (let at = whole.length >> 1; at < whole.length; at += 211) {
    writeFileSync(path, Buffer.from(whole).fill(255, at, at + 20));
    if (complains(tools.path, "-f", "null", "-") && !complains(tools.probePath, "-show_packets")) return;
  }
}

/** A Redis and a shared folder for one test, so that the tests can wait side by side. */
async function setUp(context, source) {
  const redis = await startRedis(newFolder());
  context.onTestFinished(() => redis.stop());
  const shared = newFolder();
  const output = join(shared, "out.mp4");
  copyFileSync(source.path, join(shared, "in.mp4"));
  const flags = ["--preset", "fast", "--lossless", "--segment-seconds", String(source.segmentSeconds), "--queue"];
  return {
    redis,
    shared,
    output,
    finished: () => segmentFiles(output, ".json").length,
    submit: (url = redis.url, env = {}) =>
      inBackground(["video", "in.mp4", "-o", "out.mp4", ...flags, url], { cwd: shared, env }, context),
    async startWorker(root = shared, url = redis.url, env = {}) {
      const worker = inBackground(["worker", "--queue", url, "--root", root, "--threads", "1"], { env }, context);
      await until(() => /Waiting for jobs/.test(worker.printed.stderr));
      return { ...worker, ended: worker };
    },
    async expectUnbroken(submitter) {
      expect(await submitter).toMatchObject({ status: 0, stderr: expect.stringContaining(`${source.frames} frames`) });
      expect(pixels(output).equals(source.unbroken)).toBe(true);
      expectSameVideo(output, source.path);
      expect(readdirSync(shared).sort()).toEqual(["in.mp4", "out.mp4"]);
    },
  };
}

describe.skipIf(!hasRedis && !process.env.CI)("on a real Redis (needs redis-server)", () => {
  // The long source makes workers seek. The others need only enough segments to be interrupted, or just one.
  let long, short, tiny;
  beforeAll(async () => {
    [long, short, tiny] = await Promise.all([makeSource(48, 0.3), makeSource(20, 0.2), makeSource(6, 5)]);
  });

  test.concurrent(
    "two workers, one with the folder mounted elsewhere, give the frames of an unbroken run",
    async (context) => {
      const { shared, submit, startWorker, expectUnbroken } = await setUp(context, long);
      const elsewhere = join(newFolder(), "mount");
      symlinkSync(shared, elsewhere);
      const workers = await Promise.all([startWorker(), startWorker(elsewhere)]);
      await expectUnbroken(submit());
      for (const worker of workers) {
        worker.child.kill("SIGTERM");
        expect(await worker.ended).toMatchObject({ status: 0, stderr: expect.stringMatching(/Restored \d+ frames/) });
      }
    },
  );

  test.concurrent("a damaged video gives the frames and the warning of a run with no queue", async (context) => {
    const path = shakyClip(newFolder(), "in.mp4", 20, "-g 5 -movflags +faststart");
    damageQuietly(path);
    const alone = await deblurVideo(path, join(newFolder(), "a.mp4"), { preset: "fast", lossless: true, threads: 1 });
    const { output, submit, startWorker } = await setUp(context, { path, segmentSeconds: 0.2 });
    const worker = await startWorker();
    expect(await submit()).toMatchObject({ status: 0, stderr: expect.stringMatching(/in.mp4 is damaged/) });
    expect(worker.printed.stderr).toMatch(/does not decode as its index says/);
    expect(pixels(output).equals(pixels(alone.output))).toBe(true);
  });

  test.concurrent("a worker killed in the middle of a segment", async (context) => {
    const { output, finished, submit, startWorker, expectUnbroken } = await setUp(context, short);
    const doomed = await startWorker();
    const submitter = submit();
    await until(() => finished() > 0 && segmentFiles(output, ".segment").length > finished());
    doomed.child.kill("SIGKILL");
    await startWorker();
    await expectUnbroken(submitter);
  });

  test.concurrent("Redis restarted, having forgotten everything", async (context) => {
    const { redis, finished, submit, startWorker, expectUnbroken } = await setUp(context, short);
    const worker = await startWorker();
    const submitter = submit();
    await until(finished);
    await redis.stop();
    await until(() => /does not answer/.test(submitter.printed.stderr));
    await redis.start();
    await expectUnbroken(submitter);
    expect(worker.printed.stderr).toMatch(/Redis is gone[^]*Redis is back/);
  });

  test.concurrent("the submitter killed, and started again", async (context) => {
    const { finished, submit, startWorker, expectUnbroken } = await setUp(context, short);
    await startWorker();
    const first = submit();
    await until(finished);
    first.child.kill("SIGKILL");
    await first;
    const second = submit();
    await expectUnbroken(second);
    expect(second.printed.stderr).toMatch(/Resuming/);
  });

  test.concurrent("a worker refuses a job outside its root, and the submitter hears why", async (context) => {
    const { submit, startWorker } = await setUp(context, tiny);
    await startWorker(newFolder());
    expect(await submit()).toMatchObject({ status: 1, stderr: expect.stringMatching(/refused a job: .*--root/) });
  });

  test.concurrent("with no Redis both sides say so, and keep the password to themselves", async (context) => {
    const { shared, submit } = await setUp(context, tiny);
    const url = `redis://:hunter2@127.0.0.1:${await freePort()}`;
    for (const { status, stderr } of [await submit(url), await unsmear(["worker", "--queue", url])]) {
      expect([status, stderr]).toEqual([1, expect.stringMatching(/Cannot use Redis at .*\nStart redis-server/)]);
      expect(stderr).not.toContain("hunter2");
    }
    expect(readdirSync(shared)).toEqual(["in.mp4"]);
  });

  test.concurrent("with a password and TLS", async (context) => {
    const { shared, submit, startWorker, expectUnbroken } = await setUp(context, tiny);
    const folder = newFolder();
    const port = await freePort();
    const request = "req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=localhost";
    spawnSync("openssl", [...request.split(" "), "-addext", "subjectAltName=IP:127.0.0.1"], { cwd: folder });
    const tls = `--tls-port ${port} --tls-cert-file cert.pem --tls-key-file key.pem --tls-auth-clients no`;
    const guarded = await startRedis(folder, ...tls.split(" "), "--requirepass", "hunter2");
    context.onTestFinished(() => guarded.stop());
    const url = `rediss://127.0.0.1:${port}`;
    const trust = { NODE_EXTRA_CA_CERTS: join(folder, "cert.pem") };
    expect((await submit(url)).stderr).toMatch(/NODE_EXTRA_CA_CERTS/);
    expect((await submit(url, trust)).stderr).toMatch(/UNSMEAR_REDIS_PASSWORD/);
    const env = { ...trust, UNSMEAR_REDIS_PASSWORD: "hunter2" };
    await startWorker(shared, url, env);
    await expectUnbroken(submit(url, env));
  });

  // It changes the clock, so it runs alone.
  test("with no worker the user is told at once, and not left waiting", async (context) => {
    const { redis } = await setUp(context, tiny);
    const warnings = [];
    const client = new QueueClient(await connectRedis(redis.url), redis.url, (message) => warnings.push(message));
    context.onTestFinished(() => (vi.restoreAllMocks(), client.close([])));
    const ensureQueued = () => client.ensureQueued([{ folder: "a", first: 0 }], async () => false);
    await ensureQueued();
    expect(warnings).toEqual([expect.stringMatching(/No worker is listening.*unsmear worker/)]);
    vi.spyOn(Date, "now").mockReturnValue(Date.now() + 31_000);
    await expect(ensureQueued()).rejects.toThrow(/No worker .* Finished segments are kept/);
  });
});
