/**
 * Runs `work` on each item, `limit` at a time. The results keep the items' order.
 * Work that has only waiting left to do can call `makeRoom`, and the next item starts at once.
 */
export async function mapLimit<T, R>(
  items: readonly T[],
  limit: number,
  work: (item: T, makeRoom: () => void) => Promise<R>,
): Promise<R[]> {
  const results: Promise<R>[] = [];
  const queue = items.entries();
  let hasFailed = false;
  const worker = async (): Promise<void> => {
    for (const [index, item] of queue) {
      if (hasFailed) return;
      await new Promise<void>((makeRoom) => {
        results[index] = work(item, makeRoom);
        results[index]
          .catch(() => {
            hasFailed = true;
          })
          .finally(makeRoom);
      });
    }
  };
  await Promise.all(Array.from({ length: Math.min(limit, items.length) }, worker));
  // Before an error is thrown, all work that has started must end, so that the caller can clean up after it.
  await Promise.allSettled(results);
  return Promise.all(results);
}
