type Task = () => Promise<unknown>;

const tasks = new Set<Task>();
let stopping = false;

/**
 * Registers clean-up that is asynchronous, and so cannot run in an `exit` handler. Returns a function to withdraw it.
 */
export function onStop(task: Task): () => void {
  tasks.add(task);
  return () => tasks.delete(task);
}

/**
 * True once golden has begun to exit. A kernel that dies from then on was killed by golden, so its death is no fault.
 */
export const isStopping = (): boolean => stopping;

/** Runs the registered clean-up, and exits. A second call, as from a second Ctrl-C, does not wait. */
export async function stop(exitCode: number): Promise<void> {
  const isFirst = !stopping;
  stopping = true;
  if (isFirst && tasks.size > 0) await Promise.allSettled([...tasks].map((task) => task()));
  process.exit(exitCode);
}
