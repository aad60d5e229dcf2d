// The thread in which a slow pattern runs, so that signals are still handled and it can be given up.
import { parentPort } from "node:worker_threads";
import { type Batch, replaceIn } from "./replace.js";

parentPort?.on("message", (batch: Batch) => parentPort?.postMessage(replaceIn(batch)));
