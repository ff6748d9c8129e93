// Encodes several segments at once, since one encoder cannot keep up with many cores.
import { Readable } from "node:stream";
import type { Resources } from "../resources.js";

/**
 * Gives each run to `save`, in order. Up to `backlog` of a run's items are read ahead of it. Once a run has been read
 * to its end, the next may start beside it. Nothing is still being saved when this settles.
 */
export async function saveSideBySide<Key, Item, Saved>(
  runs: AsyncIterable<{ key: Key; items: AsyncIterable<Item> }>,
  { encoders, backlog }: Pick<Resources, "encoders" | "backlog">,
  save: (key: Key, items: AsyncIterable<Item>) => Promise<Saved>,
): Promise<Saved[]> {
  const all: Promise<Saved>[] = [];
  // A failed one stays here, so that the next wait throws its error.
  const unsaved = new Set<Promise<Saved>>();
  try {
    for await (const { key, items } of runs) {
      await new Promise<unknown>((onRead, onFailure) => {
        async function* read(): AsyncGenerator<Item> {
          yield* items;
          onRead(undefined);
        }
        const saving = save(key, Readable.from(read(), { highWaterMark: backlog }));
        all.push(saving);
        unsaved.add(saving);
        saving.then(() => unsaved.delete(saving), onFailure);
        for (const other of unsaved) other.catch(onFailure);
      });
      while (unsaved.size >= encoders) await Promise.race(unsaved);
    }
    return await Promise.all(all);
  } finally {
    await Promise.allSettled(all);
  }
}
