import { zip } from "../../base/lists.js";
import { truncate } from "../../base/words.js";
import { caseIn, caseReader } from "../../case/case.js";
import { withScrubs } from "../../case/scrub/scrub.js";
import type { Step } from "../../case/step.js";
import type { RecordedStep } from "../../case/transcript/types.js";
import { writeTranscript } from "../../case/transcript/write.js";
import { type Change, titleOf } from "../../judge/compare/change.js";
import { compare } from "../../judge/compare/compare.js";
import { Cleaner, storedSides } from "../../judge/notebook-outputs/sides.js";
import type { Fault } from "../../judge/results/results.js";
import { errorOf } from "../../judge/results/verdict.js";
import { canonical, get, getString, type Json } from "../../jupyter/protocol/json.js";
import { toRecordedStep } from "../../record/entries.js";
import { NEWEST } from "../../record/formats/formats.js";
import type { KernelChoice } from "../../run/kernels.js";
import { transcribeFresh } from "../../run/transcribe.js";
import { filesOf } from "../../store/names.js";
import { writeOutput } from "../../store/output.js";
import { type Draft, isProse } from "./draft.js";

/** Records an imported case for the first time, writes its `.output`, and gives what disagrees with the source. */
export async function verifyCase(draft: Draft, input: string, choice: KernelChoice): Promise<Fault[]> {
  const weighed = await transcribeFresh(caseIn(NEWEST, caseReader({ against: "expected" })(input)), choice);
  const { transcript, recording, steps } = weighed;
  writeOutput(filesOf(input), writeTranscript(transcript));
  const drafted = draft.steps.filter((step) => !isProse(step));
  const changes = compare(
    ...(await storedSides(
      weighed,
      drafted.map(({ stored }) => stored),
    )),
  );

  return withScrubs((scrub) => {
    const cleaner = new Cleaner(weighed, scrub);
    return zip(recording.exchanges, steps).flatMap(([exchange, { step: recorded, tolerances }], step) => {
      const light = (each: RecordedStep): RecordedStep => cleaner.lightly(each, { ...tolerances, ignore: [] });
      const { stored, verify } = drafted[step] ?? {};
      const disagreement = (): string | undefined => {
        const own = light(toRecordedStep(exchange));
        if (stored) return untaggedError(own, exchange.step) ?? sentenceOf(changes.find((each) => each.step === step));
        return verify?.({ step: own, clean: (iopub) => light({ request: own.request, iopub }).iopub ?? [] });
      };
      const message = exchange.fault ?? (exchange.outcome ? undefined : disagreement());
      return message === undefined ? [] : [{ step, title: titleOf(recorded), line: exchange.step.line, message }];
    });
  });
}

/** nbval fails a cell that raises an error without the tag, even if the notebook has that error stored. */
function untaggedError(recorded: RecordedStep, { expect }: Step): string | undefined {
  const error = expect === "any" || expect === "error" ? undefined : errorOf(recorded);
  return error && `it raises ${getString(error.content, "ename")}, and has no tag raises-exception`;
}

function sentenceOf(change: Change | undefined): string | undefined {
  if (!change) return undefined;
  const { field, message } = change;
  const label = /^content\.data\.(.*)/.exec(field ?? "")?.[1] ?? message?.replace(/^stream \((.*)\)/, "$1");
  const textOf = (side: Json | undefined): string =>
    side === undefined ? "nothing" : `${label} ${canonical(field ? side : get(side, "content"))}`;
  const [old, now] = [textOf(change.before), textOf(change.after)];
  let start = 0;
  while (start < old.length && old[start] === now[start]) start++;
  const excerpt = (text: string): string => truncate(start > 80 ? `…${text.slice(start - 30)}` : text, 140);
  return `the notebook has ${excerpt(old)}, and the kernel gives ${excerpt(now)}`;
}
