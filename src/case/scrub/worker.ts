// The worker thread for slow patterns. The main thread stays free to handle signals, and to end this thread at the
// timeout.
import { parentPort } from "node:worker_threads";
import { type Batch, replaceIn } from "./replace.js";

parentPort?.on("message", (batch: Batch) => parentPort?.postMessage(replaceIn(batch)));
