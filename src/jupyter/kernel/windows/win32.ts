// This folder does on Windows what signals and process groups do elsewhere. Node has no interface for that, so this file
// calls kernel32.dll through koffi. The build copies koffi's Windows binaries into dist/, and no other system loads them.
import { causeOf, StartError } from "../../../base/errors.js";
import { installedFile } from "../../../base/installed.js";
import { load } from "../../../base/lazy.js";

/** The handle of an object of Windows. A call that fails gives 0. */
export type Handle = number;

/** Each function's C declaration. A structure is passed as the bytes of a `Buffer`. */
const DECLARATIONS = {
  closeHandle: "int __stdcall CloseHandle(intptr_t handle)",
  setHandleInformation: "int __stdcall SetHandleInformation(intptr_t handle, uint32_t mask, uint32_t flags)",
  waitForSingleObject: "uint32_t __stdcall WaitForSingleObject(intptr_t handle, uint32_t milliseconds)",
  setCtrlHandler: "int __stdcall SetConsoleCtrlHandler(void *handler, int isAdded)",
  createEvent: "intptr_t __stdcall CreateEventW(void *security, int isManualReset, int isSet, void *name)",
  setEvent: "int __stdcall SetEvent(intptr_t event)",
  openProcess: "intptr_t __stdcall OpenProcess(uint32_t access, int isInheritable, uint32_t pid)",
  getProcessTimes: "int __stdcall GetProcessTimes(intptr_t process, void *start, void *end, void *kernel, void *user)",
  createSnapshot: "intptr_t __stdcall CreateToolhelp32Snapshot(uint32_t flags, uint32_t pid)",
  firstProcess: "int __stdcall Process32FirstW(intptr_t snapshot, void *entry)",
  nextProcess: "int __stdcall Process32NextW(intptr_t snapshot, void *entry)",
  createJob: "intptr_t __stdcall CreateJobObjectW(void *security, void *name)",
  setJobInformation: "int __stdcall SetInformationJobObject(intptr_t job, int kind, void *value, uint32_t bytes)",
  queryJob: "int __stdcall QueryInformationJobObject(intptr_t job, int kind, void *value, uint32_t bytes, void *used)",
  assignToJob: "int __stdcall AssignProcessToJobObject(intptr_t job, intptr_t process)",
  terminateJob: "int __stdcall TerminateJobObject(intptr_t job, uint32_t exitCode)",
};

type Kernel32 = Record<keyof typeof DECLARATIONS, (...args: (number | Buffer | null)[]) => number>;

export const POINTER_BYTES = process.arch === "ia32" ? 4 : 8;

let functions: Kernel32 | undefined;

export function kernel32(): Kernel32 {
  functions ??= loadKernel32();
  return functions;
}

function loadKernel32(): Kernel32 {
  const binary = installedFile(`dist/koffi/win32_${process.arch}.node`);
  try {
    const library = (load(binary) as typeof import("koffi")).load("kernel32.dll");
    const entries = Object.entries(DECLARATIONS).map(([name, declaration]) => [name, library.func(declaration)]);
    return Object.fromEntries(entries) as Kernel32;
  } catch (error) {
    throw new StartError(`cannot load ${binary}, which golden needs to control a process: ${causeOf(error)}`);
  }
}

/** Calls `use` with a handle of the process. Gives `undefined` if the process is gone, or belongs to another user. */
export function withProcess<T>(pid: number, access: number, use: (process: Handle) => T): T | undefined {
  const handle = kernel32().openProcess(access, 0, pid);
  if (!handle) return undefined;
  try {
    return use(handle);
  } finally {
    kernel32().closeHandle(handle);
  }
}

/** Ignores Ctrl-C during `start`. A process that is started meanwhile inherits that for its whole life. */
export function ignoringCtrlC<T>(start: () => T): T {
  kernel32().setCtrlHandler(null, 1);
  try {
    return start();
  } finally {
    kernel32().setCtrlHandler(null, 0);
  }
}
