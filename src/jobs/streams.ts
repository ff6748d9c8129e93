// Two ways to transform an async sequence. Both hold a bounded number of items, so a slow reader slows the source.

/** Each item with up to `before` and `after` of those around it. `at` is its own place among them. */
export async function* windows<Item>(
  source: AsyncIterable<Item>,
  before: number,
  after: number,
): AsyncGenerator<{ items: Item[]; at: number }> {
  const held: Item[] = [];
  let at = 0;
  const advance = (): { items: Item[]; at: number } => {
    const window = { items: [...held], at };
    if (at < before) at++;
    else held.shift();
    return window;
  };
  for await (const item of source) if (held.push(item) > at + after) yield advance();
  while (at < held.length) yield advance();
}

/** Maps up to `limit` items at once, and gives the results in order. */
export async function* mapAhead<Item, Result>(
  source: AsyncIterable<Item>,
  limit: number,
  map: (item: Item) => Promise<Result>,
): AsyncGenerator<Result> {
  const pending: Promise<Result>[] = [];
  for await (const item of source) {
    const result = map(item);
    // A failure is thrown when its turn comes. Until then it must not count as unhandled.
    result.catch(() => {});
    if (pending.push(result) >= limit) yield await pending.shift()!;
  }
  while (pending.length > 0) yield await pending.shift()!;
}
