import { StartError } from "../base/errors.js";
import { deadlineIn } from "../base/time.js";
import type { Message } from "../protocol/message.js";
import { habitsOf } from "./habits.js";
import type { OwnRequest, Session } from "./session.js";

const IOPUB_SECONDS = 10;

/** As long as jupyter_client takes between a kernel's first answer and its first request. */
const PAUSE_SECONDS = 0.2;

/**
 * Waits until the kernel answers on shell and its IOPub messages reach us. A subscription takes a moment to become
 * live, and what is published before then is lost, so only a status message for our own request proves it.
 * A session that fails is closed.
 */
export async function handshake(session: Session, seconds: number): Promise<Session> {
  const cause = await findFault(session, seconds);
  if (cause === undefined) return session;
  const early = session.ending && `${session.ending.cause} before it was ready`;
  await session.close();
  throw new StartError(early ?? cause, { log: session.log() });
}

async function findFault(session: Session, seconds: number): Promise<string | undefined> {
  const deadline = deadlineIn(seconds);
  let stray: Message | undefined;
  session.listener = (message) => {
    if (message.channel === "shell") stray = message;
  };
  const probes: OwnRequest[] = [];
  const probe = (): OwnRequest => {
    probes.push(session.sendOwn("shell", "kernel_info_request"));
    return probes.at(-1) as OwnRequest;
  };
  const answer = (): Message | undefined => probes.find(({ reply }) => reply)?.reply;
  const hasTime = (limit: number): boolean => !session.ending && performance.now() < limit - 1;

  while (!answer() && !stray && hasTime(deadline)) {
    probe();
    await session.until(() => answer() ?? stray, Math.min(deadline, deadlineIn(2)));
  }
  session.info = answer();
  session.infoAt = Date.now();
  session.habits = habitsOf(session.info);
  const defects = (session.info ?? stray)?.defects ?? [];
  if (defects.some(({ kind }) => kind === "signature")) {
    return "its reply has a bad signature: it does not sign with the key in the connection file";
  }
  if (!session.info) {
    if (stray) return `its reply to kernel_info_request does not name the request as its parent`;
    const silence = `it did not answer within ${seconds} s (start_timeout)`;
    if (session.ending || !session.link.heartbeat) return silence;
    return (await session.link.heartbeat())
      ? `${silence}, though its heartbeat does: it may check signatures with the wrong key`
      : `${silence}, nor does its heartbeat: it seems never to have bound its ports`;
  }

  session.link.answered?.();
  const limit = Math.min(deadline, deadlineIn(IOPUB_SECONDS));
  for (let wait = 0.002; hasTime(limit); wait = Math.min(wait * 2, 0.5)) {
    // ipykernel holds back what it printed while starting until a request flushes it, which must not be the first step.
    await session.link.rest?.();
    const last = probe();
    const seen = (): boolean => last.busy || last.idle;
    await session.untilAnswered(() => last.reply, seen, limit);
    if (!(await session.until(seen, deadlineIn(wait)))) continue;
    await session.until(() => last.idle, deadlineIn(1));
    if (!session.habits.isReadyAtOnce) await pause(session);
    return undefined;
  }
  return "it answers on shell, but publishes no status on IOPub for kernel_info_request";
}

/** On a busy machine the pause alone may not be enough, so the kernel's processes must also come to rest. */
async function pause(session: Session): Promise<void> {
  await session.until(() => false, deadlineIn(PAUSE_SECONDS));
  await session.link.restAll?.();
}
