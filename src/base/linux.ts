import { existsSync } from "node:fs";

/**
 * Whether /proc, fork and bubblewrap may be used. Set `GOLDEN_PORTABLE` to test, on Linux, the code for other systems.
 */
export const IS_LINUX = process.platform === "linux" && !process.env.GOLDEN_PORTABLE && existsSync("/proc/self/task");
