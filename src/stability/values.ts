import { comparePixels } from "../compare/pixels.js";
import { keyOf } from "../compare/readable.js";
import { asNumber, canonical, type Json, mapStrings } from "../protocol/json.js";
import { isBinaryType } from "../protocol/message.js";
import type { RecordedStep } from "../transcript/types.js";
import { entriesOf } from "../transcript/types.js";
import { type NoisyTexts, scrubsFor } from "./anchors.js";
import { digitsFor, losesBy, stableDecimals } from "./last-digits.js";
import { isTheResult, noiseIn } from "./noise.js";
import { areReordered, ROWS_IN_OTHER_ORDER } from "./order.js";
import { combined, onlyIgnore, type Remedy, withSeedAdvice } from "./remedy.js";

/** A field of a message that every recording has, with its value in each. */
export interface VaryingField {
  /** As `ignore` would name it. */
  path: string;
  samples: (Json | undefined)[];
}

/** More than a few pixels are another picture, and a tolerance for them would pass nearly any. */
const FEW_PIXELS = { count: 32, share: 0.05, shareOfLarge: 0.002 };

/** More numbers than this that vary in a step's JSON are its data. */
const FEW_NUMBERS = 2;

/** A remedy for each field of a step, given its recordings. `isSuspect` says that the code draws random numbers. */
export function valueRemedies(steps: RecordedStep[], fields: VaryingField[], isSuspect: boolean): Remedy[] {
  const readable = fields.filter(({ path }) => !isBase64Field(path)).map(({ samples }) => samples.map(asText));
  const together = steps.map((_, at) => readable.map((samples) => samples[at]).join(" "));
  if ([...readable, together].some(areReordered)) return fields.map(() => ({ advice: ROWS_IN_OTHER_ORDER }));

  const remediesWith = (mayRound: boolean): Remedy[] => fieldRemedies(steps, fields, isSuspect, mayRound);
  const rounding = remediesWith(true);
  const { digits } = combined(rounding.map(({ options }) => options));
  const stable = digits ? stableDecimals(steps) : [];
  if (!digits || stable.length === 0) return rounding;
  const scrubbing = remediesWith(false);
  if (scrubbing.every(({ advice }) => !advice)) return scrubbing;
  const harmed = stable.find((decimal) => losesBy(digits, decimal));
  const advice = `digits=${digits} would end this, but would also round ${harmed}, which does not vary; give the two steps of their own`;
  return harmed ? fields.map(() => ({ advice })) : rounding;
}

const asText = (value: Json | undefined): string => (typeof value === "string" ? value : canonical(value));

function fieldRemedies(steps: RecordedStep[], fields: VaryingField[], isSuspect: boolean, mayRound: boolean): Remedy[] {
  const texts = textsOf(steps.slice(0, 1));
  const numbers = fields.filter(({ samples }) => samples.every((sample) => asNumber(sample) !== undefined));
  const hopeless = (path: string): Remedy => ({ advice: withSeedAdvice(onlyIgnore(`all of ${path}`), isSuspect) });
  const ofResult = {
    advice: withSeedAdvice("the numbers differ, and no option can tell that from a change", isSuspect),
  };

  // Nothing stands for a field that scrubs would do for.
  const remedies = fields.map((field): Remedy | undefined => {
    const { path, samples } = field;
    const areTexts = samples.every((sample) => typeof sample === "string");
    if (areTexts && path.endsWith("image/png")) return pixelRemedy(samples) ?? hopeless(path);
    const digits = mayRound ? digitsFor(samples.map(asText)) : undefined;
    if (digits) return { options: { digits } };
    if (numbers.includes(field)) {
      return numbers.length > FEW_NUMBERS ? ofResult : { options: { ignore: [path] }, advice: onlyIgnore(path) };
    }
    const [first = ""] = areTexts ? samples : [];
    const noises = areTexts && !isBase64Field(path) ? noiseIn(samples) : undefined;
    if (!noises) return hopeless(path);
    if (isTheResult(first, noises, isSuspect)) return ofResult;
    texts.set(first, noises);
    return undefined;
  });

  // The table that is the result in plain text is that in HTML too, where each number has a tag to anchor on.
  const beyondHelp = remedies.includes(ofResult) ? ofResult : remedies.find((remedy) => remedy && !remedy.options);
  if (beyondHelp) return remedies.map(() => beyondHelp);

  const firstScrubbed = remedies.indexOf(undefined);
  const scrub = firstScrubbed === -1 ? undefined : scrubsFor(texts);
  return fields.map(({ path }, at) => {
    if (!scrub) return remedies[at] ?? hopeless(path);
    return remedies[at] ?? (at === firstScrubbed ? { options: { scrub } } : {});
  });
}

const isBase64Field = (path: string): boolean => isBinaryType(keyOf(path)) || keyOf(path) === "buffers";

/** All that a scrub of the step could match in. */
function textsOf(steps: RecordedStep[]): NoisyTexts {
  const texts: NoisyTexts = new Map();
  for (const { msg_type, content, metadata } of steps.flatMap(entriesOf)) {
    if (msg_type === "execute_input") continue;
    mapStrings([content ?? null, metadata ?? null], (text) => {
      if (!/^[A-Za-z0-9+/]{256}/.test(text)) texts.set(text, []);
      return text;
    });
  }
  return texts;
}

function pixelRemedy([first = "", ...others]: string[]): Remedy | undefined {
  const differences = others.map((other) => comparePixels(first, other));
  const share = Math.max(...differences.map((difference) => difference?.share ?? 1));
  const count = Math.max(...differences.map((difference) => difference?.count ?? Number.POSITIVE_INFINITY));
  const areFew = share <= FEW_PIXELS.shareOfLarge || (count <= FEW_PIXELS.count && share <= FEW_PIXELS.share);
  // Twice what was seen, rounded up, since another run may stray further.
  return areFew && share > 0 ? { options: { image_tolerance: Number((share * 2.5).toPrecision(1)) } } : undefined;
}
