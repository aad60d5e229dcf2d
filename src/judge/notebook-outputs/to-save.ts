// Turns a recording into the outputs and the widget state that a front end would save in the notebook. They hold real
// values: no rule is applied. Only the user's `scrub` is, where it may be what keeps a secret out of the repository.
import { withoutEscapes } from "../../base/escapes.js";
import { zip } from "../../base/lists.js";
import { readSanitizer } from "../../case/sanitize.js";
import type { Scrub } from "../../case/scrub/replace.js";
import { type Scrubs, withScrubs } from "../../case/scrub/scrub.js";
import { type Entry, FIGURE_KEY } from "../../case/transcript/types.js";
import {
  canonical,
  get,
  getString,
  isObject,
  isSameJson,
  isStringList,
  type Json,
  type JsonObject,
} from "../../jupyter/protocol/json.js";
import { toRecordedStep } from "../../record/entries.js";
import type { Normalized } from "../../record/normalize/recording.js";
import { streamText, withStreamText } from "../../record/normalize/rule.js";
import { shownAfter, type Widget } from "./front-end.js";

export interface ToSave {
  /** For each step, its outputs as nbformat has them, with each text in one piece. A result has no count yet. */
  outputs: JsonObject[][];
  /** The state of each widget by its id, as the notebook's metadata has it. */
  widgets: JsonObject;
  /** The steps in whose outputs a scrub has replaced something. */
  scrubbed: Set<number>;
}

export async function outputsToSave(recorded: Normalized): Promise<ToSave> {
  const { recording, rules } = recorded;
  const raw = recording.exchanges.map(toRecordedStep).map((step) => ({ ...step, iopub: joinStreams(step.iopub) }));
  const jobs = zip(raw, secretScrubsOf(recorded));
  const steps = await withScrubs((scrub) =>
    jobs.map(([step, scrubs]) => {
      if (scrubs.list.length === 0) return step;
      const rewrite = rules.scrubbing((text) => {
        // A colour code in the middle of a secret would hide the secret from the pattern.
        const plain = withoutEscapes(text);
        const replaced = scrub(plain, scrubs);
        return replaced === plain ? text : replaced;
      });
      return { ...step, iopub: step.iopub.map((entry) => rewrite(entry, step)) };
    }),
  );
  const scrubbed = zip(raw, steps).flatMap(([was, is], at) => (isSameJson(was.iopub, is.iopub) ? [] : at));
  const { outputs, widgets } = shownAfter(steps);
  const models = [...widgets].filter(([, { state }]) => state._model_name !== undefined);
  return {
    outputs: outputs.map(asOutputs),
    widgets: Object.fromEntries(models.map(([id, widget]) => [id, asModel(widget)])),
    scrubbed: new Set(scrubbed),
  };
}

/** How the replacement begins in a scrub that `--fix` writes for a number or a time. */
const OF_NOISE = /^[-\d. ]*<(?:n|clock|date|unit)>/;

/**
 * Each step's scrubs that may hide a secret. That leaves out a sanitize file, which nbval too applies only to compare, and the
 * options that `--fix` gives a step for a number or a time that varies.
 */
function secretScrubsOf({ testCase, steps }: Normalized): Scrubs[] {
  const { sanitize, scrub: ofCase } = testCase.settings;
  const readings = sanitize ? [true, false].flatMap((asNbval) => readSanitizer(sanitize, asNbval).scrub) : [];
  const sanitizing = new Set(readings.map(canonical));
  const isOnlyTolerance = (scrub: Scrub): boolean =>
    sanitizing.has(canonical(scrub)) || (!ofCase.includes(scrub) && OF_NOISE.test(scrub[1]));
  return steps.map(({ tolerances: { scrubs } }) => ({
    ...scrubs,
    list: scrubs.list.filter((scrub) => !isOnlyTolerance(scrub)),
  }));
}

/** Joins the chunks of a stream that follow each other, since where a kernel cuts its text is a matter of timing. */
function joinStreams(entries: Entry[] = []): Entry[] {
  const joined: Entry[] = [];
  for (const entry of entries) {
    const last = joined.at(-1);
    const [before, text] = [last && streamText(last), streamText(entry)];
    const isSameStream = getString(last?.content, "name") === getString(entry.content, "name");
    if (before === undefined || text === undefined || !isSameStream) joined.push(entry);
    else joined[joined.length - 1] = withStreamText(entry, before + text);
  }
  return joined;
}

const asOutputs = (entries: Entry[]): JsonObject[] =>
  joinStreams(entries.filter((entry) => entry.msg_type !== "stream" || streamText(entry))).map(asOutput);

const objectOr = (value: Json | undefined): JsonObject => (isObject(value) ? value : {});

/** Gives each field the type that nbformat demands, whatever the kernel has sent. */
function asOutput({ msg_type: output_type, content }: Entry): JsonObject {
  const textAt = (key: string): string => getString(content, key) ?? "";
  if (output_type === "stream") return { output_type, name: textAt("name"), text: textAt("text") };
  if (output_type === "error") {
    const traceback = [get(content, "traceback") ?? []].flat().map((line) => asText(line));
    return { output_type, ename: textAt("ename"), evalue: textAt("evalue"), traceback };
  }
  const bundle = Object.entries(objectOr(get(content, "data"))).map(([mime, value]) => [
    mime,
    /^application\/(?:.*\+)?json$/.test(mime) ? value : asText(value),
  ]);
  const { [FIGURE_KEY]: _description, ...metadata } = objectOr(get(content, "metadata"));
  const count: JsonObject = output_type === "execute_result" ? { execution_count: null } : {};
  return { output_type, data: Object.fromEntries(bundle), metadata, ...count };
}

function asText(value: Json): string {
  if (typeof value === "string") return value;
  return isStringList(value) ? value.join("") : canonical(value);
}

function asModel({ state, buffers, captured }: Widget): JsonObject {
  return {
    model_name: state._model_name ?? null,
    model_module: state._model_module ?? null,
    model_module_version: state._model_module_version ?? null,
    state: captured ? { ...state, outputs: asOutputs(captured.outputs) } : state,
    ...(buffers.size > 0 && { buffers: [...buffers.values()] }),
  };
}
