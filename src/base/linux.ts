import { existsSync } from "node:fs";

/** Whether /proc, fork and bubblewrap may be used. `GOLDEN_PORTABLE` tests on Linux what any other system gets. */
export const IS_LINUX = process.platform === "linux" && !process.env.GOLDEN_PORTABLE && existsSync("/proc/self/task");
