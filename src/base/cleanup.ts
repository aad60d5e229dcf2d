type Task = () => Promise<unknown>;

const tasks = new Set<Task>();
let stopping = false;

/** Registers clean-up that an `exit` handler cannot do because it must wait. Returns how to withdraw it. */
export function onStop(task: Task): () => void {
  tasks.add(task);
  return () => tasks.delete(task);
}

/** True once the program is on its way out: a kernel that dies now was killed by us, and is no result. */
export const isStopping = (): boolean => stopping;

/** Runs the registered clean-up, and exits. A second call, as from a second Ctrl-C, does not wait. */
export async function stop(exitCode: number): Promise<void> {
  const isFirst = !stopping;
  stopping = true;
  if (isFirst && tasks.size > 0) await Promise.allSettled([...tasks].map((task) => task()));
  process.exit(exitCode);
}
