import { kernel32, POINTER_BYTES, withProcess } from "./win32.js";

const TH32CS_SNAPPROCESS = 2;
const PROCESS_QUERY_LIMITED_INFORMATION = 0x1000;
/** The size of a PROCESSENTRY32W, and the offsets of two of its fields. */
const ENTRY = POINTER_BYTES === 8 ? { bytes: 568, pid: 8, parent: 32 } : { bytes: 556, pid: 8, parent: 24 };

/** The running processes that this process has started. */
export function childrenOnWindows(parent: number): number[] {
  const { createSnapshot, firstProcess, nextProcess, closeHandle } = kernel32();
  const snapshot = createSnapshot(TH32CS_SNAPPROCESS, 0);
  const entry = Buffer.alloc(ENTRY.bytes);
  entry.writeUInt32LE(ENTRY.bytes);
  const pids: number[] = [];
  for (let isFound = firstProcess(snapshot, entry); isFound; isFound = nextProcess(snapshot, entry)) {
    if (entry.readUInt32LE(ENTRY.parent) === parent) pids.push(entry.readUInt32LE(ENTRY.pid));
  }
  closeHandle(snapshot);
  // An orphan keeps the id of its dead parent, and Windows gives that id to a new process. Such an orphan is older
  // than the new process, and is not its child.
  const parentStart = startTimeOf(parent);
  return parentStart === undefined ? [] : pids.filter((pid) => (startTimeOf(pid) ?? 0n) >= parentStart);
}

function startTimeOf(pid: number): bigint | undefined {
  const [start, unused] = [Buffer.alloc(8), Buffer.alloc(8)];
  const isKnown = withProcess(pid, PROCESS_QUERY_LIMITED_INFORMATION, (process) =>
    kernel32().getProcessTimes(process, start, unused, unused, unused),
  );
  return isKnown ? start.readBigUInt64LE() : undefined;
}
