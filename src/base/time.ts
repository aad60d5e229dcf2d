/** The promise's value, or `undefined` if it takes longer than `ms`. Leaves no timer behind. */
export async function within<T>(ms: number, promise: Promise<T>): Promise<T | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<undefined>((resolve) => {
    timer = setTimeout(() => resolve(undefined), ms);
  });
  try {
    return await Promise.race([promise, late]);
  } finally {
    clearTimeout(timer);
  }
}

/** The moment, on the monotonic clock, that lies `seconds` ahead. */
export const deadlineIn = (seconds: number): number => performance.now() + seconds * 1000;
