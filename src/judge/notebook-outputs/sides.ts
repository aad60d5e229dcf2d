// This folder lets the outputs that are stored in a notebook serve as a reference. It turns the stored outputs and the
// outputs of a recording into two transcripts, which `compare` takes like any others. `front-end.ts` works out what
// a front end shows, and `outputs.ts` and `figures.ts` pick what is compared of that. `shapes.ts` and `stand-ins.ts` allow
// for the other folder and time in which the notebook was saved, and `files.ts` does the same for a PDF or a sound.
// `to-save.ts` goes the other way, from a recording to the outputs of a notebook.
import { zip } from "../../base/lists.js";
import type { Stored } from "../../case/cell.js";
import { type ScrubText, withScrubs } from "../../case/scrub/scrub.js";
import { RULE_NAMES } from "../../case/settings.js";
import { ANY_PLACEHOLDER, escapePlaceholders, idKindOf } from "../../case/transcript/placeholders.js";
import { type Entry, mapEntries, type RecordedStep, type Transcript } from "../../case/transcript/types.js";
import { asJson, canonical, isSameJson, type Json, mapStrings } from "../../jupyter/protocol/json.js";
import { toRecordedStep } from "../../record/entries.js";
import { contextOf } from "../../record/normalize/context.js";
import { applyReplacements, applyRules } from "../../record/normalize/normalize.js";
import { type Normalized, numberedSteps } from "../../record/normalize/recording.js";
import type { Tolerances } from "../../record/normalize/rule-set.js";
import { tokensOf } from "../../record/normalize/tokens.js";
import { align } from "../compare/align.js";
import { labelOf } from "../compare/change.js";
import { withFigures } from "./figures.js";
import { shownAfter } from "./front-end.js";
import { essentials, savedOutputs } from "./outputs.js";
import { asOnThisRun, type Fitting } from "./shapes.js";
import type { Run } from "./stand-ins.js";

export type Recorded = Normalized & { transcript: Transcript };

/** The rules that do no more than a front end does. */
const LIGHT_RULES = ["streams", "ansi", "redraws"];

/**
 * Applies the rules and scrubs of a recorded step to messages that are not from the recording, such as stored outputs.
 */
export class Cleaner {
  private readonly recorded: Recorded;
  private readonly scrub: ScrubText;
  private readonly context: ReturnType<typeof contextOf>;

  constructor(recorded: Recorded, scrub: ScrubText) {
    this.recorded = recorded;
    this.scrub = scrub;
    this.context = contextOf(recorded.recording, recorded.testCase);
  }

  ruled(step: RecordedStep, tolerances: Tolerances): RecordedStep {
    return applyRules(this.recorded.rules, [{ step, tolerances }], this.context)[0]?.step ?? step;
  }

  scrubbed(step: RecordedStep, tolerances: Tolerances): RecordedStep {
    return applyReplacements(this.recorded.rules, [{ step, tolerances }], this.scrub)[0]?.step ?? step;
  }

  /**
   * Applies only the light rules before the scrubs, because a pattern that was written for nbval expects no
   * placeholders.
   */
  lightly(step: RecordedStep, own: Tolerances): RecordedStep {
    const tolerances = { ...own, keep: RULE_NAMES.filter((name) => !LIGHT_RULES.includes(name)) };
    return this.scrubbed(this.ruled(step, tolerances), tolerances);
  }
}

/**
 * Gives the notebook's side first, and then the recording's. `stored` has the stored outputs of each step. A step that
 * has none, or that has a fault, gets no output on either side. `onShapes` is told how many stored values were accepted
 * for their shape alone.
 */
export function storedSides(
  recorded: Recorded,
  stored = recorded.testCase.steps.map((step): Stored | undefined => step.stored),
  onShapes?: (count: number) => void,
): Promise<[saved: Transcript, own: Transcript]> {
  const { transcript, recording } = recorded;
  const run: Run = {
    period: [recording.startedAt, recording.endedAt ?? Date.now()],
    realTextOf: realTextsIn(recorded),
  };
  const shown = shownAfter(transcript.steps).outputs;
  const shownRaw = shownAfter(recording.exchanges.map(toRecordedStep)).outputs;
  return withScrubs((scrub) => {
    const cleaner = new Cleaner(recorded, scrub);
    const fitting: Fitting = { ...run, count: 0 };
    const pairs = zip(transcript.steps, recorded.steps).map(([step, { tolerances }], at) => {
      const { title, request, outcome, fault, rtol, atol, image_tolerance, figures } = step;
      const bare: RecordedStep = { title, request, rtol, atol, image_tolerance, figures, iopub: [] };
      const cell = stored[at];
      if (!cell?.wasRun || outcome || fault) return { saved: bare, own: bare };
      const sideOf = (outputs: Entry[] = []): RecordedStep => ({ ...bare, iopub: inOrder(essentials(outputs)) });
      const outputs = savedOutputs(cell.outputs);
      const own = sideOf(shown[at]);
      const saved = savedSide(
        { raw: sideOf(outputs), own, ownRaw: sideOf(shownRaw[at]) },
        tolerances,
        cleaner,
        fitting,
      );
      const heeded = recorded.rules.ignore({ ...bare, iopub: outputs }, tolerances.ignore).iopub;
      return withFigures({ saved, own }, heeded ?? [], shown[at] ?? []);
    });
    onShapes?.(fitting.count);
    const sideOf = (side: "saved" | "own"): Transcript => ({ ...transcript, steps: pairs.map((pair) => pair[side]) });
    return [sideOf("saved"), sideOf("own")];
  });
}

/** The stored outputs `raw` after the rules. `own` is the recording's side, and `ownRaw` is that side before the rules. */
function savedSide(
  { raw, own, ownRaw }: Record<"raw" | "own" | "ownRaw", RecordedStep>,
  tolerances: Tolerances,
  cleaner: Cleaner,
  fitting: Fitting,
): RecordedStep {
  // Outputs that are the same before any rule need no rule, which spares a large notebook most of the work.
  if (isSameJson(raw.iopub, ownRaw.iopub)) return own;
  // Lines are fitted before the scrubs, which may cut into a stored path or time, and again after them, since some
  // lines fit only once they are scrubbed.
  const ruled = fitted(withReplacements(cleaner.ruled(raw, tolerances), own, tolerances), own, fitting);
  const saved = fitted(cleaner.scrubbed(ruled, tolerances), own, fitting);
  if (isSameJson(saved.iopub, own.iopub)) return saved;
  const [was, is] = [raw, ownRaw].map((each) => cleaner.lightly(each, tolerances).iopub);
  return isSameJson(was, is) ? own : saved;
}

/**
 * `--update` writes a scrub's replacement, such as `<n>`, into the notebook. The rules take that for a kernel's own text and
 * escape it, so this takes the escape off again, unless the kernel does send such a text.
 */
function withReplacements(saved: RecordedStep, own: RecordedStep, { scrubs }: Tolerances): RecordedStep {
  const placeholders = scrubs.list.flatMap(
    ([, replacement]) => replacement.match(new RegExp(ANY_PLACEHOLDER, "g")) ?? [],
  );
  if (placeholders.length === 0) return saved;
  const ownText = canonical(asJson(own).iopub);
  const written = placeholders.filter((each) => !ownText.includes(escapePlaceholders(each)));
  const unescaped = (text: string): string =>
    written.reduce((result, each) => result.replaceAll(escapePlaceholders(each), each), text);
  return mapEntries(saved, (entry) => ({ ...entry, content: mapStrings(entry.content ?? null, unescaped) }));
}

/** The ids are worked out only if one is asked for. They are the tokens that the transcript does not have any more. */
function realTextsIn(recorded: Recorded): Run["realTextOf"] {
  const folders = new Map(recorded.recording.knownFolders.map(([folder, name]) => [`<${name}>`, folder]));
  let ids: Map<string, string> | undefined;
  const idsOf = (): Map<string, string> => {
    const constants = tokensOf(recorded.transcript.steps);
    return numberedSteps(recorded, new Set([...recorded.tokens.keys()].filter((token) => !constants.has(token)))).names;
  };
  return (placeholder) => {
    if (!idKindOf(placeholder)) return folders.get(placeholder);
    ids ??= idsOf();
    return ids.get(placeholder);
  };
}

/** Puts stdout first, then stderr, and then the other outputs, as the rule `streams` does. */
function inOrder(outputs: Entry[]): Entry[] {
  const rankOf = (entry: Entry): number => ["stream (stderr)", "stream (stdout)"].indexOf(labelOf(entry));
  return outputs.toSorted((a, b) => rankOf(b) - rankOf(a));
}

/** A kernel may send as a display what another release saved as a result. */
const kindOf = (entry: Entry): string => labelOf(entry).replace("execute_result", "display_data");

function fitted(saved: RecordedStep, own: RecordedStep, fitting: Fitting): RecordedStep {
  const pairs = align(saved.iopub ?? [], own.iopub ?? [], [(entry) => canonical(entry.content), kindOf]);
  const iopub = pairs.flatMap(([old, now]) =>
    old && now ? { ...now, content: asOnThisRun(old.content as Json, now.content, fitting) } : (old ?? []),
  );
  return { ...saved, iopub };
}
