import { truncate } from "../base/words.js";
import type { Case } from "../case/case.js";
import { isNotebookOrScript } from "../case/notebook/script.js";
import { faultOfSkip } from "../case/transcript/skip.js";
import { getString } from "../jupyter/protocol/json.js";
import type { Exchange } from "./exchange.js";
import { errorIn } from "./faults.js";
import { formatOf } from "./formats/formats.js";
import type { Quoting } from "./quote.js";

/** The exceptions of pytest and unittest. Some kernels give the class's repr, as in `<class 'unittest.case.SkipTest'>`. */
const SKIP_NAME = /^(?:<class ')?(?:(?:unittest\.case\.)?SkipTest|(?:_pytest\.outcomes\.)?Skipped)(?:'>)?$/;

/** In a cell that is allowed to raise, a skip is an error like any other, and the notebook goes on. */
function isSkip(exchange: Exchange): boolean {
  const { step, outcome } = exchange;
  const mayRaise = step.expect !== undefined && step.expect !== "ok";
  if (outcome || mayRaise || step.kind !== "execute") return false;
  return SKIP_NAME.test(getString(errorIn(exchange)?.content, "ename") ?? "");
}

/** Marks the step of this group that has skipped the rest of its notebook, and returns whether there is such a step. */
export async function markSkip(group: Exchange[], { file, format }: Case, quoting: Quoting): Promise<boolean> {
  // In the formats that approve a notebook's errors as output, an approved file may hold the steps after a skip.
  const skipping = isNotebookOrScript(file) && formatOf(format).refusesNotebookErrors ? group.find(isSkip) : undefined;
  if (!skipping) return false;
  const given = await quoting((quote) => quote(getString(errorIn(skipping)?.content, "evalue") ?? ""));
  const reason = truncate(given.replace(/\s+/g, " ").trim(), 300) || "no reason is given";
  Object.assign(skipping, { outcome: "skipped", fault: faultOfSkip(reason) });
  for (const queued of group.slice(group.indexOf(skipping) + 1))
    Object.assign(queued, { outcome: "not run", fault: undefined });
  return true;
}
