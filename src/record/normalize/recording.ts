import { displayPath } from "../../base/files.js";
import { groupBy } from "../../base/group.js";
import { zip } from "../../base/lists.js";
import { interruptibly } from "../../base/signals.js";
import type { Case } from "../../case/case.js";
import { isConversation } from "../../case/conversation.js";
import type { Scrub } from "../../case/scrub/replace.js";
import { withScrubs } from "../../case/scrub/scrub.js";
import type { Step } from "../../case/step.js";
import { shiftCounts } from "../../case/transcript/counts.js";
import { NUMBERED } from "../../case/transcript/placeholders.js";
import type { RecordedStep, Transcript } from "../../case/transcript/types.js";
import { asNumber, get } from "../../jupyter/protocol/json.js";
import { isCounted } from "../../jupyter/protocol/message.js";
import { toRecordedStep, toRecordedStepWithSubshells } from "../entries.js";
import type { Exchange, Recording } from "../exchange.js";
import { formatOf } from "../formats/formats.js";
import { withCarried } from "./carried.js";
import { contextOf } from "./context.js";
import { handles, withoutRacingEvents, withoutSeq, withoutStartWarning } from "./debugger.js";
import { applyReplacements, applyRules } from "./normalize.js";
import type { RuleSet, Tolerances, TolerantStep } from "./rule-set.js";
import { shapeOf } from "./token-shapes.js";
import { tokensOf, withIdsNumbered } from "./tokens.js";

/**
 * A recording after all rules and scrubs, with its tokens still in place. One recording cannot tell which tokens are
 * ids.
 */
export interface Normalized {
  testCase: Case;
  recording: Recording;
  rules: RuleSet;
  steps: TolerantStep[];
  /** The real text behind the placeholders of the protocol's ids. */
  names: Map<string, string>;
  /** Each token, with the first step that holds it. */
  tokens: Map<string, number>;
}

/** `testCase` has the steps that were recorded, but may have another format and other tolerances. */
export async function normalize(
  recording: Recording,
  testCase: Case,
  rules: RuleSet,
  expectedText = "",
): Promise<Normalized> {
  const { exchanges, bytes, secret } = recording;
  const context = contextOf(recording, testCase, expectedText);
  const recordedStepOf = formatOf(testCase.format).recordsSubshells ? toRecordedStepWithSubshells : toRecordedStep;
  const hasDebuggerRule = isConversation(testCase.steps);
  const stepOf = (exchange: Exchange, { settings }: Step): RecordedStep => {
    const recorded = recordedStepOf(exchange);
    if (!hasDebuggerRule || settings.keep.includes("debugger")) return recorded;
    return withoutSeq(withoutRacingEvents(withoutStartWarning(recorded), exchange.until), exchange.seq);
  };
  const raw = zip(exchanges, testCase.steps).map(([exchange, step]) => ({
    step: stepOf(exchange, step),
    tolerances: tolerancesOf(step, testCase.file, rules, secret),
  }));
  const withHandles: RuleSet = hasDebuggerRule ? { ...rules, first: [["debugger", handles], ...rules.first] } : rules;
  const ruled = await interruptibly(() => applyRules(withHandles, raw, context), bytes);
  const steps = await withScrubs((scrub) => applyReplacements(rules, ruled, scrub));
  const tokens = rules.hasTokens
    ? await interruptibly(() => tokensOf(steps.map(({ step }) => step)), bytes)
    : new Map();
  return { testCase, recording, rules, steps, names: context.names, tokens };
}

export function tolerancesOf({ line, settings }: Step, file: string, rules: RuleSet, secret?: string): Tolerances {
  const { ignore, keep, digits, rtol, atol, image_tolerance, scrub, timeout } = settings;
  // The link to a server hides the secret in each message. This scrub catches a secret that was split between two
  // chunks.
  const hide: Scrub[] = secret ? [[rules.secretPattern(secret), "<token>"]] : [];
  const list = [...hide, ...scrub];
  const ids = rules.hasTokens ? NUMBERED.source : undefined;
  const location = list.length > 0 ? `${displayPath(file)}:${line}` : "";
  return { ignore, keep, digits, rtol, atol, image_tolerance, scrubs: { list, seconds: timeout, ids, location } };
}

/** The steps with these tokens replaced, and the real text behind each placeholder that a request may use. */
export function numberedSteps(normalized: Normalized, ids: ReadonlySet<string>): Pick<Normalized, "steps" | "names"> {
  return normalized.rules.hasTokens ? withIdsNumbered(normalized.steps, ids, normalized.names) : normalized;
}

export function transcriptOf(normalized: Normalized, ids: ReadonlySet<string>): Transcript {
  const { testCase, recording, rules } = normalized;
  const processes = new Set(recording.exchanges.map(({ process }) => process));
  const bases = new Map([...processes].map((process) => [process, countBefore(normalized, process)]));
  const shapes = rules.needsCounterparts ? shapesByStep(normalized, ids) : undefined;
  const steps = zip(numberedSteps(normalized, ids).steps, recording.exchanges).map(([numbered, { process }], at) => {
    const step = withCarried(
      shiftCounts(numbered.step, -(bases.get(process) ?? 0)),
      numbered.tolerances,
      testCase.figures,
    );
    return shapes?.has(at) ? { ...step, id_shapes: shapes.get(at) } : step;
  });
  return { golden: testCase.format, kernel: recording.kernel, input: testCase.digest, steps };
}

function shapesByStep({ tokens }: Normalized, ids: ReadonlySet<string>): Map<number | undefined, string[]> {
  const groups = groupBy(ids, (id) => tokens.get(id));
  return new Map([...groups].map(([step, some]) => [step, [...new Set(some.map(shapeOf))].sort()]));
}

/**
 * The execution count that a kernel had before the case's first step. It is subtracted, so that the transcript counts
 * from 1.
 */
function countBefore({ testCase, recording }: Normalized, process: number): number {
  if (recording.isShared && process === 0) return firstCount(recording, process);
  // Some kernels give `setup` an execution count, although its request asks them not to.
  return testCase.settings.setup && firstCount(recording, process) === 1 ? 1 : 0;
}

/** The count before the first step, worked out from the first reply that takes a count. */
function firstCount({ exchanges }: Recording, ofProcess: number): number {
  const counts = exchanges.flatMap(({ process, sent, reply }) => {
    const count = process === ofProcess ? asNumber(get(reply?.content, "execution_count")) : undefined;
    return count === undefined ? [] : [{ count, takes: isCounted(sent?.content) }];
  });
  const first = counts.find(({ takes }) => takes) ?? counts[0];
  return first ? first.count - Number(first.takes) : 0;
}
