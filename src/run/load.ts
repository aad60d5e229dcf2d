// Reads a case in the format, and with the reference, that its plan gives it.
import { decodeText } from "../base/decode.js";
import { UsageError, unlessUsageError } from "../base/errors.js";
import { displayPath, hasEntry } from "../base/files.js";
import { type Case, type CaseFile, type CaseReader, caseIn } from "../case/case.js";
import { isNotebookName } from "../case/notebook/read.js";
import { isNotebookOrScript } from "../case/notebook/script.js";
import { isTextNotebookName } from "../case/notebook/text/recognize.js";
import { parseInput } from "../case/parse.js";
import type { Against } from "../case/settings.js";
import { otherSystemReason } from "../case/systems.js";
import { storedFigure } from "../judge/notebook-outputs/figures.js";
import { formatOf, NEWEST } from "../record/formats/formats.js";
import { discardCopy } from "../store/copies.js";
import { peekExpected, readExpected } from "../store/expected.js";
import { type CaseFiles, filesOf, type Layout } from "../store/names.js";
import { discardOutput, discardOutputQuietly } from "../store/output.js";
import { forgetPass } from "../store/passes.js";
import type { Snapshot } from "../store/snapshot.js";
import { shippedCase } from "./installed.js";
import { chooseAgainst, chooseFormat, makePlan, type Plan, type PlanFlags, type ReferenceFacts } from "./plan.js";
import type { Selection } from "./select.js";

/** A case that is ready to be recorded. */
export interface Prepared {
  snapshot: Snapshot;
  testCase: Case;
  plan: Plan;
}

/** Reads a case and its `.expected`, makes its plan, and removes its old output. */
export function prepare(file: string, { layout, shipped }: Selection, read: CaseReader, flags: PlanFlags): Prepared {
  const files = filesOf(file, layout);
  if (flags.save !== undefined && isNotebookOrScript(file)) discardCopy(file, flags.save);
  // Whatever is wrong with the case comes up again below, once its old output is gone.
  const readable = unlessUsageError(() => read(file));
  const hasOutput = !readable || (unlessUsageError(() => againstOf(readable, files)) ?? "expected") === "expected";
  // This throws on a clash of names, where the output may be the other case's too.
  const expected = hasOutput ? readExpected(files) : undefined;
  if (hasOutput) discardOutput(files.output);
  if (hasOutput && !shipped && files.besideInput !== files.output) discardOutputQuietly(files.besideInput);

  const asRead = readable ?? read(file);
  const input = withAgainst(asRead, againstOf(asRead, files));
  if (!hasOutput) forgetPass(input, files);
  const approvedFormat = expected?.format?.version;
  const testCase = caseIn(formatOf(chooseFormat(input.flags.against, approvedFormat, flags)), input);
  if (expected && testCase.steps.length === 0) {
    throw new UsageError(`${displayPath(file)}: the case is empty: it has no code, though it has an .expected`);
  }
  const { isolation, preload } = testCase.settings;
  const isUnedited = expected?.text.includes(`"${testCase.digest}"`) === true;
  const plan = makePlan(flags, { ...factsOf(asRead, files), approvedFormat, isUnedited, isolation, preload });
  if (!hasOutput && hasEntry(files.expected)) {
    const message = `${displayPath(files.expected)} is not compared, since the case is held against ${plan.against}; to use that file, pass --against expected`;
    testCase.warnings.push({ message });
  }
  const described = withStoredFigures(testCase, plan.writes.notebook);
  return {
    snapshot: { files, input, expected },
    testCase: shipped ? shippedCase(described, shipped) : described,
    plan,
  };
}

/**
 * Against stored outputs, figures are described only if the notebook has a description or is to get some. A figure that is
 * only redrawn passes by default, since the notebook may have been saved on any machine.
 */
function withStoredFigures(testCase: Case, isUpdated = false): Case {
  const needsThem = isUpdated || testCase.steps.some(({ stored }) => stored?.outputs.some(storedFigure));
  return needsThem ? { ...testCase, figures: testCase.settings.figures ?? "content" } : testCase;
}

/** A case for a command that approves nothing. There an error in a notebook is output, unless it has no `.expected` to go into. */
export function loadCase(read: CaseReader, file: string, layout?: Layout): Case {
  const [input, files] = [read(file), filesOf(file, layout)];
  const against = againstOf(input, files);
  const format = (against === "expected" && peekExpected(files)?.format) || NEWEST;
  return withStoredFigures(caseIn({ ...format, refusesNotebookErrors: false }, withAgainst(input, against)));
}

/** What a case is held against, by the flag that its reader has, its settings and its files. */
export function againstOf(input: CaseFile, files: CaseFiles): Against {
  try {
    return chooseAgainst(input.flags?.against, factsOf(input, files));
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(`${displayPath(input.file)}: ${error.message}`) : error;
  }
}

export const withAgainst = (input: CaseFile, against: Against) => ({ ...input, flags: { ...input.flags, against } });

function kindOf(file: string): ReferenceFacts["kind"] {
  if (isNotebookName(file)) return "notebook";
  if (isTextNotebookName(file)) return "text notebook";
  return isNotebookOrScript(file) ? "script" : "input";
}

function factsOf(input: CaseFile, files: CaseFiles): ReferenceFacts {
  const { file, config } = input;
  return {
    kind: kindOf(file),
    ownAgainst: ownAgainstOf(input),
    configuredAgainst: config.settings.against,
    hasExpected: hasEntry(files.expected),
  };
}

const ownSettings = new WeakMap<Buffer, Against | undefined>();

/** The setting `against` in the case's own file. A file that does not hold the setting's name is not parsed for it. */
function ownAgainstOf({ file, bytes }: CaseFile): Against | undefined {
  if (!ownSettings.has(bytes)) {
    const name = displayPath(file);
    const text = unlessUsageError(() => decodeText(bytes, name)) ?? "";
    const parsed = /against["']?\s*[=:]/.test(text)
      ? unlessUsageError(() => parseInput(text, name, NEWEST))
      : undefined;
    ownSettings.set(bytes, parsed?.settings.findLast(({ against }) => against)?.against);
  }
  return ownSettings.get(bytes);
}

export function skipReason({ settings, steps }: Case): string | undefined {
  const ofAllSteps = steps.every(({ skip }) => skip) ? steps[0]?.skip : undefined;
  return settings.skip || otherSystemReason(settings.systems) || ofAllSteps;
}
