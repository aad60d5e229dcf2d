import path from "node:path";
import { isStopping } from "../../../base/cleanup.js";
import { causeOf } from "../../../base/errors.js";
import { displayPath, realPath, relativePath } from "../../../base/files.js";
import { commentSignOf } from "../../../case/comments.js";
import { configReader } from "../../../case/config.js";
import type { Settings } from "../../../case/settings.js";
import { caseText } from "../../../case/write.js";
import { readConnection } from "../../../jupyter/kernel/connection.js";
import { isKernelPath } from "../../../jupyter/kernel/spec/spec.js";
import { getString, type JsonObject } from "../../../jupyter/protocol/json.js";
import { type KernelChoice, kernelFor } from "../../../run/kernels.js";
import { KernelSockets } from "../sockets.js";
import { CaseFile } from "./case-file.js";
import { Recorder, type Written } from "./recorder.js";
import { Relay } from "./relay.js";

/** The running recorder, which a front end takes for its kernel. */
export interface RecorderKernel {
  /** Resolves when the kernel has ended: with true if it was asked to end, and false if it died. */
  closed: Promise<boolean>;
  interrupt(): void;
  close(): void;
}

export const settingsAround = (file: string): Settings => configReader()(path.dirname(file)).settings;

/** Serves a kernel on the ports of a connection file, and writes what its front ends ask to `file`. */
export async function startRecorder(
  file: string,
  choice: KernelChoice,
  connectionFile: string,
  log: (line: string) => void,
): Promise<RecorderKernel> {
  const connection = readConnection(connectionFile);
  const around = settingsAround(file);
  // A front end starts its kernel in the notebook's folder.
  const kernel = kernelFor({ file, settings: { ...around, cwd: process.cwd() } }, choice);
  const front = await KernelSockets.bind(connection);
  const session = await kernel.session();
  const sign = commentSignOf(getString(session.info?.content, "language_info", "name"));
  const settings = ownSettings(file, choice, around);

  const caseFile = new CaseFile(file, connectionFile, connection);
  const write = ({ steps }: Written): void => {
    try {
      const created = steps.length > 0 && caseFile.write(caseText(sign, settings, steps));
      if (created) log(`recording to ${displayPath(created)}`);
    } catch (error) {
      // A failed write must not end the user's session. The next step writes the whole case again.
      log(causeOf(error));
    }
  };
  const recorder = new Recorder(caseFile.resume(), write);
  recorder.onRestart = () => caseFile.handOver(recorder.written());
  const relay = new Relay(front, connection, session, recorder);
  let isClosing = false;
  const closed = relay.run().then(async ({ cause }) => {
    if (!isClosing && !isStopping()) recorder.kernelEnded();
    const wasAsked = isClosing || recorder.isShuttingDown;
    if (!wasAsked) log([cause, session.log()].filter(Boolean).join("\n"));
    await front.close();
    await kernel.dispose();
    return wasAsked;
  });
  const close = (): void => {
    isClosing = true;
    void kernel.end(true);
  };
  return { closed, interrupt: () => relay.interrupt(), close };
}

/** What the case must say for `golden run` to start the same kernel in the same folder. */
function ownSettings(file: string, { kernel }: KernelChoice, around: Settings): JsonObject {
  const folder = realPath(path.dirname(file));
  const fromCase = (target: string): string => relativePath(folder, target) || ".";
  const settings: JsonObject = {};
  if (kernel && kernel !== around.kernel)
    settings.kernel = isKernelPath(kernel) ? `./${fromCase(path.resolve(kernel))}` : kernel;
  if (process.cwd() !== realPath(around.cwd ?? folder)) settings.cwd = fromCase(process.cwd());
  return settings;
}
