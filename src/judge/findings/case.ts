import { locationOf } from "../../case/case.js";
import type { Entry } from "../../case/transcript/types.js";
import { contextOf } from "../../record/normalize/context.js";
import { applyRules } from "../../record/normalize/normalize.js";
import type { Normalized } from "../../record/normalize/recording.js";
import type { Tolerances } from "../../record/normalize/rule-set.js";
import { titleOf } from "../compare/change.js";
import { type Finding, quotedFindings } from "./findings.js";

const NO_TOLERANCES: Tolerances = { ignore: [], keep: [], scrubs: { list: [], seconds: 0, location: "" } };

/** The findings that the case's settings do not allow, each at its step, and with its message normalized. */
export async function findingsOfCase({ testCase, recording, rules, steps }: Normalized): Promise<Finding[]> {
  const tidy = (reply: Entry): Entry => {
    const alone = { step: { request: { msg_type: null }, reply }, tolerances: NO_TOLERANCES };
    return applyRules(rules, [alone], contextOf(recording, testCase))[0]?.step.reply ?? reply;
  };
  const findings = await quotedFindings(recording, tidy);
  return findings
    .filter(({ name }) => !testCase.settings.allow.includes(name))
    .map((finding) => {
      const step = steps[finding.step ?? -1]?.step;
      return step ? { ...finding, title: titleOf(step), ...locationOf(testCase, finding.step ?? 0) } : finding;
    });
}
