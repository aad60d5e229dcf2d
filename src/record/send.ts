// Sends a case's steps, with the real values in the places of names such as `<comm-1>` and `<thread>`.
import path from "node:path";
import { within } from "../base/time.js";
import type { Case } from "../case/case.js";
import { CASE_FOLDER } from "../case/conversation.js";
import type { Step } from "../case/step.js";
import type { Session } from "../jupyter/kernel/session.js";
import type { Json } from "../jupyter/protocol/json.js";
import type { Exchange, Recording } from "./exchange.js";
import { prepareRequest, referencesOf, type Values } from "./request.js";
import { savedAs, unsavedField } from "./saved.js";

const STDIN_READY_MS = 5000;

/** Finds the real text behind placeholders such as `<comm-1>` in what has been recorded so far. */
export type LookUp = (placeholders: string[], soFar: Recording) => Promise<ReadonlyMap<string, string>>;

interface Sources {
  testCase: Case;
  recording: Recording;
  lookUp?: LookUp;
}

/** Sends the steps in one burst. If a step uses a name that has no value, it notes the fault and returns false. */
export async function send(
  group: Exchange[],
  next: Step | undefined,
  session: Session,
  sources: Sources,
): Promise<boolean> {
  const sends: ((to: Session) => void)[] = [];
  for (const [at, exchange] of group.entries()) {
    const values = await valuesFor(exchange, sources);
    if (!values) return false;
    sends.push(prepareRequest(exchange, group[at + 1]?.step ?? next, values));
  }
  if (group.some(({ step }) => step.stdin)) await within(STDIN_READY_MS, stdinReady(session));
  for (const sendTo of sends) sendTo(session);
  return true;
}

const stdinReady = async (session: Session): Promise<void> => session.link.stdinReady?.();

async function valuesFor(exchange: Exchange, { testCase, recording, lookUp }: Sources): Promise<Values | undefined> {
  const values = new Map<string, Json>();
  const references = referencesOf(exchange);
  const recorded = references.length > 0 ? await lookUp?.(references, recording) : undefined;
  for (const placeholder of references) {
    const text = recorded?.get(placeholder);
    if (text === undefined) {
      exchange.fault = `${placeholder} stands for nothing: no earlier step recorded it`;
      return undefined;
    }
    values.set(placeholder, text);
  }
  for (const name of exchange.step.uses ?? []) {
    const value = name === CASE_FOLDER ? path.dirname(testCase.file) : await savedValue(name, exchange, recording);
    if (value === undefined) return undefined;
    values.set(name, value);
  }
  return values;
}

/** If the value is missing, the fault goes to the step that was to save it. */
async function savedValue(name: string, user: Exchange, { exchanges, quoting }: Recording): Promise<Json | undefined> {
  const { saver, value } = savedAs(name, exchanges.slice(0, exchanges.indexOf(user))) ?? {};
  if (!saver) user.fault = `${name} stands for nothing: the step that saves it is skipped`;
  else if (value === undefined) saver.fault ??= await quoting((quote) => unsavedField(saver, quote));
  return value;
}
