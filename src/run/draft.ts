import { displayPath } from "../base/files.js";
import { secretPattern } from "../base/secret.js";
import { interruptibly } from "../base/signals.js";
import { escapeRegExp } from "../base/words.js";
import { titleOf } from "../compare/change.js";
import { type Finding, quotedFindings } from "../conformance/findings.js";
import type { Tolerances } from "../normalize/edition.js";
import { tokensOf, withoutNoise } from "../normalize/evidence.js";
import { applyReplacements, applyRules, editionOf } from "../normalize/normalize.js";
import type { Context } from "../normalize/rule.js";
import { asNumber, get } from "../protocol/json.js";
import { isCounted } from "../protocol/message.js";
import { toRecordedStep } from "../record/entries.js";
import type { Recording } from "../record/exchange.js";
import type { Scrub } from "../scrub/replace.js";
import { withScrubs } from "../scrub/scrub.js";
import { type Case, locationOf } from "../suite/case.js";
import type { Step } from "../suite/step.js";
import { shiftCounts } from "../transcript/counts.js";
import { NUMBERED } from "../transcript/placeholders.js";
import { type Entry, entriesOf, type RecordedStep, type Transcript } from "../transcript/types.js";
import type { Take } from "./take.js";

/** A recording that is normalized in all but its tokens, about which one recording cannot decide. */
export interface Draft {
  testCase: Case;
  take: Take;
  steps: RecordedStep[];
  tolerances: Tolerances[];
  /** The real text behind the placeholders of the protocol's ids. */
  names: Map<string, string>;
  /** Each token, with the first step that holds it. Format 1 has none. */
  tokens: Map<string, number>;
}

/** `testCase` has the steps that were recorded, but may have another format and other tolerances. */
export async function draftOf(testCase: Case, take: Take, expectedText: string): Promise<Draft> {
  const edition = editionOf(testCase.format);
  const { exchanges, bytes } = take.recording;
  const tolerances = tolerancesOf(testCase, take.secret);
  const context: Context = { ...take.context, expectedText, names: new Map() };
  const ruled = await interruptibly(
    () => applyRules(edition, exchanges.map(toRecordedStep), tolerances, context),
    bytes,
  );
  const steps = await withScrubs((scrub) => applyReplacements(edition, ruled, tolerances, scrub));
  const tokens = edition.hasEvidence ? await interruptibly(() => tokensOf(steps), bytes) : new Map();
  return { testCase, take, steps, tolerances, names: context.names, tokens };
}

export function tolerancesOf({ file, format, steps }: Case, secret?: string): Tolerances[] {
  // The link hides the secret in each message; this catches it where it was cut in two between chunks.
  const hide: Scrub[] = secret ? [[format === 1 ? escapeRegExp(secret) : secretPattern(secret), "<token>"]] : [];
  const name = displayPath(file);
  const ids = editionOf(format).hasEvidence ? NUMBERED.source : undefined;
  return steps.map(({ line, settings: { ignore, keep, digits, scrub, timeout } }) => {
    const scrubs = { list: [...hide, ...scrub], seconds: timeout, ids, location: `${name}:${line}` };
    return { ignore, keep, digits, scrubs };
  });
}

/** The steps with these tokens replaced, and the real text behind each placeholder that a request may use. */
export function numberedSteps(draft: Draft, noise: ReadonlySet<string>): Pick<Draft, "steps" | "names"> {
  const { testCase, steps, tolerances, names } = draft;
  return editionOf(testCase.format).hasEvidence ? withoutNoise(steps, tolerances, noise, names) : draft;
}

export function transcriptOf(draft: Draft, noise: ReadonlySet<string>): Transcript {
  const { testCase, take } = draft;
  const { exchanges } = take.recording;
  const bases = new Map(
    [...new Set(exchanges.map(({ process }) => process))].map((each) => [each, countBefore(draft, each)]),
  );
  const steps = numberedSteps(draft, noise).steps.map((step, at) => {
    const base = bases.get(exchanges[at]?.process ?? 0) ?? 0;
    return withImageTolerance(shiftCounts(step, -base), testCase.steps[at] as Step);
  });
  return { golden: testCase.format, kernel: take.kernel, input: testCase.digest, steps };
}

/** The count that a process had before the case's steps, which is not theirs to answer for. */
function countBefore({ testCase, take }: Draft, process: number): number {
  if (take.isShared && process === 0) return firstCount(take.recording, process);
  // Some kernels count `setup`, though it asks them not to.
  return testCase.settings.setup && firstCount(take.recording, process) === 1 ? 1 : 0;
}

/** Going by the first step that takes a count. */
function firstCount({ exchanges }: Recording, ofProcess: number): number {
  const counts = exchanges.flatMap(({ process, sent, reply }) => {
    const count = process === ofProcess ? asNumber(get(reply?.content, "execution_count")) : undefined;
    return count === undefined ? [] : [{ count, takes: isCounted(sent?.content) }];
  });
  const first = counts.find(({ takes }) => takes) ?? counts[0];
  return first ? first.count - Number(first.takes) : 0;
}

/** The transcript carries the tolerance, so that two transcripts can be compared with no case at hand. */
function withImageTolerance(step: RecordedStep, { settings: { image_tolerance, keep } }: Step): RecordedStep {
  const tolerance = image_tolerance ?? (keep.includes("images") ? "bytes" : undefined);
  const hasPng = (): boolean => entriesOf(step).some(({ content }) => get(content, "data", "image/png"));
  return tolerance && hasPng() ? { ...step, image_tolerance: tolerance } : step;
}

const NO_TOLERANCES: Tolerances = { ignore: [], keep: [], scrubs: { list: [], seconds: 0, location: "" } };

/** Those that the case's settings do not allow. */
export async function findingsIn({ testCase, take, steps }: Draft): Promise<Finding[]> {
  const edition = editionOf(testCase.format);
  const tidy = (reply: Entry): Entry => {
    const context = { ...take.context, names: new Map() };
    return applyRules(edition, [{ request: { msg_type: null }, reply }], [NO_TOLERANCES], context)[0]?.reply as Entry;
  };
  const findings = await quotedFindings(take.recording, tidy);
  return findings
    .filter(({ name }) => !testCase.settings.allow.includes(name))
    .map((finding) => {
      const step = steps[finding.step ?? -1];
      return step ? { ...finding, title: titleOf(step), ...locationOf(testCase, finding.step ?? 0) } : finding;
    });
}
