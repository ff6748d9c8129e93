import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { runsOf } from "../../../../src/jobs/pool/streams.js";
import { saveSideBySide } from "../../../../src/jobs/video/segments/side-by-side.js";

/** Five runs of six numbers, saved more slowly than they are made. */
async function saveAll(limits, { failsAt = -1, endsAt = -1 } = {}) {
  const seen = { busy: 0, mostBusy: 0, made: 0, taken: 0, mostWaiting: 0 };
  async function* numbers() {
    for (let i = 0; i < 30; i++) {
      if (i === endsAt) throw new Error("cannot read");
      seen.mostWaiting = Math.max(seen.mostWaiting, ++seen.made - seen.taken);
      yield i;
    }
  }
  async function save(_, items) {
    seen.mostBusy = Math.max(seen.mostBusy, ++seen.busy);
    const all = [];
    try {
      for await (const item of items) {
        seen.taken++;
        if (item === failsAt) throw new Error("cannot write");
        all.push(await setTimeout(2, item));
      }
      return all;
    } finally {
      seen.busy--;
    }
  }
  const runs = runsOf(numbers(), (i) => Math.floor(i / 6));
  const saved = await saveSideBySide(runs, limits, save).catch((error) => error.message);
  return { ...seen, saved };
}

test.each([1, 3])("%i at once get every item, in order", async (encoders) => {
  const { saved, mostBusy } = await saveAll({ encoders, backlog: 10 });
  expect(saved).toEqual(Array.from({ length: 5 }, (_, run) => Array.from({ length: 6 }, (_, i) => 6 * run + i)));
  expect(mostBusy).toBe(encoders);
});

test("a short backlog holds the source back", async () => {
  expect((await saveAll({ encoders: 1, backlog: 2 })).mostWaiting).toBeLessThanOrEqual(4);
});

test("a failure on either side is thrown, once the others have ended", async () => {
  const failed = await saveAll({ encoders: 3, backlog: 10 }, { failsAt: 3 });
  expect(failed).toMatchObject({ saved: "cannot write", busy: 0 });
  expect(failed.made).toBeLessThan(30);
  expect(await saveAll({ encoders: 3, backlog: 10 }, { endsAt: 15 })).toMatchObject({ saved: "cannot read", busy: 0 });
});
