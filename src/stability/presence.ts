import { labelOf } from "../compare/change.js";
import { canonical, getString } from "../protocol/json.js";
import type { Recording } from "../record/exchange.js";
import type { Case } from "../suite/case.js";
import type { Step } from "../suite/step.js";
import { entriesOf, type RecordedStep, type Transcript } from "../transcript/types.js";
import { RANDOM_DATA, type Remedy } from "./remedy.js";

/** One recording, as far as variations go. */
export interface Sample {
  testCase: Case;
  transcript: Transcript;
  recording: Pick<Recording, "exchanges">;
}

/** Whether a step got output after its `idle` in any of the recordings. */
export function cameLate(samples: Sample[], step: number): boolean {
  return samples.some(({ recording }) => recording.exchanges[step]?.messages.some(({ late }) => late));
}

const STARTS_SOMETHING = /Timer|Thread|set(?:Timeout|Interval)|later|create_task|ensure_future|Popen|spawn|&\s*$/m;

/** What a step sent, as one item for each line and each other message. Figures are left out: they may vary too. */
function itemsOf(step: RecordedStep | undefined): string[] {
  return (step ? entriesOf(step) : []).flatMap((entry) => {
    if (/^(?:status|execute_input)$|_reply$/.test(entry.msg_type ?? "")) return [];
    const text = entry.msg_type === "stream" ? getString(entry.content, "text") : undefined;
    const items = text?.split("\n").filter(Boolean) ?? [canonical(entry.content)];
    return items.map((item) => `${labelOf(entry)} ${item.replace(/\d+/g, "")}`);
  });
}

const allAgree = (lists: string[][]): boolean => new Set(lists.map((list) => list.toSorted().join("\n"))).size === 1;

function isSubsequence(part: string[], whole: string[]): boolean {
  let at = 0;
  for (const item of whole) if (item === part[at]) at++;
  return at >= part.length;
}

/** Whether the recordings of a step differ in which lines and messages there are, and not just in their values. */
export function differsInPresence(samples: Sample[], index: number): boolean {
  const shapes = samples.map(({ transcript: { steps } }) => {
    const step = steps[index] as RecordedStep;
    return `${entriesOf(step).map(labelOf).join()} ${itemsOf(step).length}`;
  });
  return new Set(shapes).size > 1;
}

/** Whether the recordings of a step have the same lines in another order. */
export function differsInOrder(samples: Sample[], index: number): boolean {
  const linesOf = ({ transcript: { steps } }: Sample): string[] =>
    entriesOf(steps[index] as RecordedStep).flatMap(({ msg_type, content }) =>
      msg_type === "stream" ? (getString(content, "text") ?? "").split("\n").filter(Boolean) : canonical(content),
    );
  return allAgree(samples.map(linesOf));
}

export const RACE =
  "the same output comes in another order, which is a race in the code or the kernel; give its parts steps of their own";

/** For a step whose output comes and goes. `owner` is the step that the options are for. */
export function presenceRemedy(
  samples: Sample[],
  index: number,
  steps: Step[],
  isSuspect: boolean,
): Remedy & { owner: number } {
  const lists = samples.map((sample) => itemsOf(sample.transcript.steps[index]));
  if (allAgree(lists)) return { owner: index, advice: RACE };
  const varying = steps.flatMap((_, at) =>
    allAgree(samples.map((sample) => itemsOf(sample.transcript.steps[at]))) ? [] : at,
  );
  const owner = starterOf(steps, varying.length > 1 ? (varying[0] as number) : index);
  const settle = { settle: Math.max(1, (steps[owner] as Step).settings.settle * 3) };

  const hasMoved = allAgree(samples.map((sample) => varying.flatMap((at) => itemsOf(sample.transcript.steps[at]))));
  if (hasMoved) return { owner, options: settle };
  const longest = lists.reduce((a, b) => (b.length > a.length ? b : a));
  if (!lists.every((list) => isSubsequence(list, longest))) {
    return {
      owner: index,
      advice: isSuspect ? RANDOM_DATA : "it sends other output in each run, which no option can mend",
    };
  }
  const lacksOnlyItsEnd = lists.every((list) => list.every((item, at) => item === longest[at]));
  const startsSomething = STARTS_SOMETHING.test(getString(steps[owner]?.content, "code") ?? "");
  if (startsSomething && (cameLate(samples, index) || lacksOnlyItsEnd || varying.length > 1))
    return { owner, options: settle };
  const advice = "some runs lose output: that is the kernel's fault, and no option mends it";
  return lacksOnlyItsEnd ? { owner, advice, attempt: settle } : { owner: index, advice };
}

/** The step that seems to have started what prints late, or else the first that it was seen in. */
function starterOf(steps: Step[], firstSeen: number): number {
  const at = steps
    .slice(0, firstSeen + 1)
    .findLastIndex(({ content }) => STARTS_SOMETHING.test(getString(content, "code") ?? ""));
  return at === -1 ? firstSeen : at;
}
