import path from "node:path";
import { realPath } from "../base/files.js";
import type { Kernel, KnownFolder } from "../kernel/kernel.js";
import type { Context } from "../normalize/rule.js";
import { get, getString, isStringList, mapStrings } from "../protocol/json.js";
import { toEntry } from "../record/entries.js";
import type { Recording } from "../record/exchange.js";
import { type Case, folderOf } from "../suite/case.js";
import { UNFILLED_HEADER } from "../transcript/placeholders.js";

/** Gathers what the rules need to know of a run. `extraFolders` win over all others but the case's folder. */
export function contextOf(
  testCase: Case,
  kernel: Kernel,
  recording: Recording,
  extraFolders: KnownFolder[] = [],
): Context {
  const words = testCase.settings.setup ? [testCase.settings.setup] : [];
  for (const { content, metadata = {}, stdin = [] } of testCase.steps) {
    mapStrings([content, metadata, stdin], (text) => String(words.push(text)));
  }

  const ids = new Set<string>();
  const messages = recording.exchanges.flatMap(({ sent, messages }) => [...(sent ? [sent] : []), ...messages]);
  for (const { header } of [recording.info, ...messages]) {
    for (const key of ["msg_id", "session"]) ids.add(getString(header, key) ?? "");
  }
  // Some kernels number their messages 1, 2, 3, and those are no ids to look for.
  for (const id of ids) if (id.length < 16) ids.delete(id);

  const knownFolders: KnownFolder[] = [
    ...kernel.backend.knownFolders,
    ...(testCase.root ? [[testCase.root, "root"] as KnownFolder] : []),
    ...extraFolders,
    [folderOf(testCase), "cwd"],
    [path.dirname(testCase.file), "case"],
  ];
  const unrecorded = [...recording.setups, ...recording.exchanges.filter(({ step }) => step.record === false)];
  const unfilled = get(recording.info.header, UNFILLED_HEADER);
  const skews = Math.abs(recording.skew) > 1000 ? [0, recording.skew] : [0];
  return {
    caseText: words.join("\n"),
    expectedText: "",
    pids: recording.pids,
    unrecorded: unrecorded.flatMap((exchange) => exchange.messages.map(toEntry)),
    unfilled: new Set(isStringList(unfilled) ? unfilled : []),
    knownFolders: knownFolders.flatMap(([folder, name]): KnownFolder[] => [
      [folder, name],
      [realPath(folder), name],
    ]),
    ids,
    windows: skews.map((skew) => [kernel.createdAt + skew - 1000, Date.now() + skew + 1000]),
    utcOffsets: [0, offsetOf(kernel.backend.timeZone)],
    names: new Map(),
  };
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
