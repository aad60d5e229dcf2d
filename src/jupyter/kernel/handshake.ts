import { errorCode, StartError } from "../../base/errors.js";
import { deadlineIn } from "../../base/time.js";
import type { Message } from "../protocol/message.js";
import { habitsOf } from "./habits.js";
import type { OwnRequest, Session } from "./session.js";
import { socketError } from "./sockets.js";

/** As long as jupyter_client takes between a kernel's first answer and its first request. */
const PAUSE_SECONDS = 0.2;
/** A status that has not come by then, on a subscription that the kernel has welcomed, is taken to be lost. */
const WELCOMED_SECONDS = 0.25;

/** The kernel listens in the clear, though its connection file has CurveZMQ keys. */
export class KeysIgnored extends StartError {}

/** The start failed, perhaps only because the kernel got its first request too early. */
class Premature extends StartError {}

type Opener = () => Session | Promise<Session>;
type Fault = [cause: string, type?: typeof StartError];

/**
 * Opens a session, and waits until the kernel answers on shell and its IOPub messages reach us. A session that fails is
 * closed. Some kernels cannot bear a request that is already waiting when they start: async-kernel then never publishes
 * a status for that type of request, and ILua exits with code 0. After either sign, a second session is opened, which
 * sends nothing until the kernel has come to rest.
 */
export async function handshake(open: Opener, seconds: number): Promise<Session> {
  try {
    return await shake(open, seconds, false);
  } catch (error) {
    if (!(error instanceof Premature)) throw error;
    return shake(open, seconds, true);
  }
}

async function shake(open: Opener, seconds: number, isLastTry: boolean): Promise<Session> {
  const session = await open();
  let fault: Fault | undefined;
  try {
    fault = await awaitReady(session, seconds, isLastTry);
  } catch (error) {
    await session.close();
    // A signal broke into the start of a socket's monitor. Starting that again on the same socket blocks for good.
    if (errorCode(error) === "EINTR") return shake(open, seconds, isLastTry);
    throw errorCode(error) ? socketError(error) : error;
  }
  if (!fault) return session;
  const { ending } = session;
  const hasGivenUp = ending?.cause.endsWith("exited with code 0");
  const [cause, Failure = StartError]: Fault = ending
    ? [`${ending.cause} before it was ready`, hasGivenUp ? Premature : undefined]
    : fault;
  await session.close();
  throw new Failure(cause, { log: session.log() });
}

async function awaitReady(session: Session, seconds: number, isLastTry: boolean): Promise<Fault | undefined> {
  const deadline = deadlineIn(seconds);
  if (isLastTry) {
    while (hasTime(session, deadline) && (await session.link.isListening?.()) === false);
    await pause(session);
  }
  return (await awaitShell(session, seconds, deadline)) ?? (await awaitIopub(session, seconds, deadline, isLastTry));
}

const hasTime = (session: Session, deadline: number): boolean => !session.ending && performance.now() < deadline - 1;

async function awaitShell(session: Session, seconds: number, deadline: number): Promise<Fault | undefined> {
  let stray: Message | undefined;
  session.listener = (message) => {
    if (message.channel === "shell") stray = message;
  };
  const probes: OwnRequest[] = [];
  const answer = (): Message | undefined => probes.find(({ reply }) => reply)?.reply;
  while (!answer() && !stray && hasTime(session, deadline)) {
    if (probes.length > 0 && (await session.link.ignoresKeys?.())) {
      return ["it does not use the CurveZMQ keys in its connection file", KeysIgnored];
    }
    probes.push(session.sendOwn("shell", "kernel_info_request"));
    await session.until(() => answer() ?? stray, Math.min(deadline, deadlineIn(2)));
  }
  session.info = answer();
  session.infoAt = Date.now();
  session.habits = habitsOf(session.info);
  const defects = (session.info ?? stray)?.defects ?? [];
  if (defects.some(({ kind }) => kind === "signature")) {
    return ["its reply has a bad signature: it does not sign with the key in the connection file"];
  }
  if (session.info) return undefined;
  if (stray) return ["its reply to kernel_info_request does not name the request as its parent"];
  const silence = `it did not answer within ${seconds} s (start_timeout)`;
  if (session.ending || !session.link.heartbeat) return [silence];
  return (await session.link.heartbeat())
    ? [`${silence}, though its heartbeat answers: it may check signatures with the wrong key`]
    : [`${silence}, and its heartbeat does not answer either: it seems never to have bound its ports`];
}

/** What is published before a subscription is live is lost, so only a status for our own request proves that it is live. */
async function awaitIopub(
  session: Session,
  seconds: number,
  deadline: number,
  isLastTry: boolean,
): Promise<Fault | undefined> {
  session.link.answered?.();
  for (let wait = 0.002; hasTime(session, deadline); wait = Math.min(wait * 2, 0.5)) {
    // ipykernel holds back what it printed while starting until a request flushes it, which must not be the first step.
    await session.link.rest?.();
    const isWelcomed = session.welcome !== undefined;
    const probe = session.sendOwn("shell", "kernel_info_request");
    const seen = (): boolean => probe.busy || probe.idle;
    await session.untilAnswered(() => probe.reply, seen, deadline);
    if (await session.until(seen, deadlineIn(wait))) {
      await session.until(() => probe.idle, deadlineIn(1));
      if (!session.habits.isReadyAtOnce) await pause(session);
      return undefined;
    }
    if (isWelcomed && wait >= WELCOMED_SECONDS && !isLastTry) break;
  }
  const cause = `it answers on shell, but publishes no status on IOPub for kernel_info_request within ${seconds} s (start_timeout)`;
  return [cause, Premature];
}

/** On a busy machine the pause alone may not be enough, so the kernel's processes must also come to rest. */
async function pause(session: Session): Promise<void> {
  await session.until(() => false, deadlineIn(PAUSE_SECONDS));
  await session.link.restAll?.();
}
