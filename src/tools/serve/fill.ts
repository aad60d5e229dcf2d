import { FRAMES, fillPlaceholders, idKindOf, type TimeForm, timeOf } from "../../case/transcript/placeholders.js";
import type { Transcript } from "../../case/transcript/types.js";
import { canonical, isObject, type Json, numberFrom } from "../../jupyter/protocol/json.js";
import { formatOf } from "../../record/formats/formats.js";

function timeText(form: TimeForm | undefined, now: Date): string {
  const [weekday = "", day = "", month, year, clock] = now.toUTCString().split(/,? /);
  const forms: Record<TimeForm, string> = {
    ctime: `${weekday} ${month} ${day.replace(/^0/, " ")} ${clock} ${year}`,
    js: `${weekday} ${month} ${day} ${year} ${clock} GMT+0000`,
    http: `${weekday}, ${day} ${month} ${year} ${clock}`,
    fields: now.toISOString().split(/\D/).slice(0, 6).map(Number).join(", "),
    s: String(now.getTime() / 1000),
    ms: String(now.getTime()),
    us: `${now.getTime()}000`,
    ns: `${now.getTime()}000000`,
  };
  return form ? forms[form] : now.toISOString();
}

/** A recorded value as a kernel would send it now: with real ids, the present time, and nothing escaped. */
export function filled(value: Json, format: number, realId: (placeholder: string) => string | undefined): Json {
  const now = new Date();
  const fill = (placeholder: string): string => {
    if (idKindOf(placeholder)) return realId(placeholder) ?? placeholder;
    const time = timeOf(placeholder);
    return time ? timeText(time.form, now) : placeholder;
  };
  const inText = (text: string): string => fillPlaceholders(text, formatOf(format).escapesPlaceholders, fill);
  const inValue = (each: Json): Json => {
    if (typeof each === "string") {
      if (timeOf(each)?.isNumber) return numberFrom(inText(each));
      return (!idKindOf(each) && realId(each)) || inText(each);
    }
    if (Array.isArray(each)) return each.map(inValue);
    if (!isObject(each)) return each;
    return Object.fromEntries(Object.entries(each).map(([key, item]) => [inText(key), inValue(item)]));
  };
  return inValue(value);
}

/** The placeholders that a replay of these transcripts has nothing to put in for. */
export function unfilledIn(transcripts: Transcript[]): string[] {
  const unfilled = new Set<string>();
  for (const { golden, steps } of transcripts) {
    const answers = canonical(steps.map(({ request: _request, ...rest }) => rest) as unknown as Json);
    if (answers.includes(FRAMES)) unfilled.add(FRAMES);
    fillPlaceholders(answers, formatOf(golden).escapesPlaceholders, (placeholder) => {
      if (!idKindOf(placeholder) && !timeOf(placeholder)) unfilled.add(placeholder);
      return "";
    });
  }
  return [...unfilled];
}
