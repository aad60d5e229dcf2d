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

/** Runs the registered clean-up, for three seconds at most, and exits. */
export async function stop(exitCode: number): Promise<void> {
  if (stopping) return;
  stopping = true;
  if (tasks.size > 0) {
    const deadline = new Promise((resolve) => setTimeout(resolve, 3000));
    await Promise.race([Promise.allSettled([...tasks].map((task) => task())), deadline]);
  }
  process.exit(exitCode);
}
