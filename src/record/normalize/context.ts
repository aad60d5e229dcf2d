import type { Case } from "../../case/case.js";
import { UNFILLED_HEADER } from "../../case/transcript/placeholders.js";
import { get, getString, isStringList, mapStrings } from "../../jupyter/protocol/json.js";
import { toEntry } from "../entries.js";
import type { Recording } from "../exchange.js";
import type { Context } from "./rule.js";

/** Gathers what the rules need to know of a run. */
export function contextOf(recording: Recording, testCase: Case, expectedText = ""): Context {
  const { info, exchanges, setups, pids, knownFolders, skew } = recording;
  const messages = exchanges.flatMap(({ sent, messages }) => [...(sent ? [sent] : []), ...messages]);
  const ids = new Set<string>();
  for (const { header } of [info, ...messages]) {
    for (const key of ["msg_id", "session"]) ids.add(getString(header, key) ?? "");
  }
  // Some kernels number their messages 1, 2, 3. Such short ids would match any text, so they are not searched for.
  for (const id of ids) if (id.length < 16) ids.delete(id);

  const unrecorded = [...setups, ...exchanges.filter(({ step }) => step.record === false)];
  const unfilled = get(info.header, UNFILLED_HEADER);
  const { startedAt, endedAt = Date.now() } = recording;
  const skews = Math.abs(skew) > 1000 ? [0, skew] : [0];
  return {
    caseText: caseTextOf(testCase),
    expectedText,
    pids,
    unrecorded: unrecorded.flatMap((exchange) => exchange.messages.map(toEntry)),
    unfilled: new Set(isStringList(unfilled) ? unfilled : []),
    knownFolders,
    ids,
    windows: skews.map((each) => [startedAt + each - 1000, endedAt + each + 1000]),
    utcOffsets: [0, offsetOf(recording.timeZone)],
    names: new Map(),
  };
}

/** All the text of the case: its setup, and the content, metadata and input of each step. */
export function caseTextOf({ settings, steps }: Case): string {
  const words = settings.setup ? [settings.setup] : [];
  for (const { content, metadata = {}, stdin = [] } of steps) {
    mapStrings([content, metadata, stdin], (text) => String(words.push(text)));
  }
  return words.join("\n");
}

/** A zone's present distance from UTC in minutes; this machine's own if the zone is not known. */
function offsetOf(timeZone: string | undefined): number {
  if (timeZone === "UTC") return 0;
  try {
    const name = new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" }).format();
    const [, sign = "+", hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(name) ?? [];
    return Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes));
  } catch {
    return -new Date().getTimezoneOffset();
  }
}
