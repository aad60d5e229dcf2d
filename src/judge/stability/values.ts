import type { Scrub } from "../../case/scrub/replace.js";
import type { RecordedStep } from "../../case/transcript/types.js";
import { entriesOf } from "../../case/transcript/types.js";
import { asNumber, canonical, getString, isStringList, type Json, mapStrings } from "../../jupyter/protocol/json.js";
import { isBinaryType } from "../../jupyter/protocol/message.js";
import type { Tolerance } from "../compare/numbers.js";
import { comparePixels } from "../compare/pixels.js";
import { keyOf } from "../compare/readable.js";
import { type NoisyTexts, scrubsFor } from "./anchors.js";
import { lastDigitsIn, losesBy, stableDecimals, tolerancesFor } from "./last-digits.js";
import { isTheResult, noiseIn } from "./noise.js";
import { orderAdvice } from "./order.js";
import { markerText, onlyIgnore, type Remedy, withSeedAdvice } from "./remedy.js";
import { scrubbedBy, timeScrubs } from "./times.js";

/** A field of a message that every recording has, with its value in each. */
export interface VaryingField {
  /** As `ignore` would name it. */
  path: string;
  samples: (Json | undefined)[];
}

/** If more pixels than these vary, a tolerance for them would pass nearly any picture, so golden writes none. */
const FEW_PIXELS = { count: 32, share: 0.05, shareOfLarge: 0.002 };

/** If more numbers than this vary in a step, they are taken for its result, and not for noise. */
const FEW_NUMBERS = 2;

const MANY_NEAR_NUMBERS =
  "many numbers vary in their last digits, and one scrub for all would leave their first digits untested; give the step an rtol";

/** A remedy for each field of a step, given its recordings. There is `seedAdvice` if the code draws random numbers. */
export function valueRemedies(steps: RecordedStep[], fields: VaryingField[], seedAdvice: string | undefined): Remedy[] {
  const readable = fields.filter(({ path }) => !isBase64Field(path)).map(({ samples }) => samples.map(asText));
  const together = steps.map((_, at) => readable.map((samples) => samples[at]).join(" "));
  const ofOrder = orderAdvice([...readable, together], seedAdvice);
  if (ofOrder) return fields.map(() => ({ advice: ofOrder }));

  const pairs = new Map(fields.map((field) => [field, lastDigitsIn(field.samples, keyOf(field.path))]));
  const [best, ...others] = tolerancesFor([...pairs.values()].flatMap((some) => some ?? []));
  const remediesWith = (tolerance?: Tolerance): Remedy[] =>
    fieldRemedies(steps, fields, seedAdvice, (field) => pairs.get(field) && tolerance);
  if (!best) return remediesWith();
  const stable = stableDecimals(steps);
  const harmless = [best, ...others].find((tolerance) => !stable.some((decimal) => losesBy(tolerance, decimal)));
  const remedies = remediesWith(harmless);
  if (harmless || remedies.every(({ advice }) => !advice)) return remedies;
  const harmed = stable.find((decimal) => losesBy(best, decimal));
  const advice = `${markerText(best)} would end this, but would also hold for ${harmed}, which does not vary; put the two values into separate steps`;
  return fields.map(() => ({ advice }));
}

const asText = (value: Json | undefined): string => (typeof value === "string" ? value : canonical(value));

function fieldRemedies(
  steps: RecordedStep[],
  fields: VaryingField[],
  seedAdvice: string | undefined,
  toleranceOf: (field: VaryingField) => Tolerance | undefined,
): Remedy[] {
  const code = getString(steps[0]?.request.content, "code");
  const columns = fields.flatMap(({ path, samples }) => (isBase64Field(path) ? [] : textColumns(samples)));
  const ofTimes = [...new Map(columns.flatMap((column) => timeScrubs(column ?? [], code)))];
  const texts = textsOf(steps.slice(0, 1), ofTimes);
  const numbers = fields.filter(({ samples }) => samples.every((sample) => asNumber(sample) !== undefined));
  const hopeless = (path: string): Remedy => ({ advice: withSeedAdvice(onlyIgnore(`all of ${path}`), seedAdvice) });
  const ofResult = {
    advice: withSeedAdvice("the numbers differ, and no option can tell that from a change", seedAdvice),
  };

  // A field that scrubs can make stable gets `undefined` here. The scrubs are worked out below, for all such fields at
  // once.
  const remedies = fields.map((field): Remedy | undefined => {
    const { path, samples } = field;
    const areTexts = samples.every((sample) => typeof sample === "string");
    if (areTexts && path.endsWith("image/png")) return pixelRemedy(samples) ?? hopeless(path);
    const tolerance = toleranceOf(field);
    if (tolerance) return { options: tolerance };
    if (path.endsWith("figure.shows")) return hopeless("the figure");
    if (numbers.includes(field)) {
      return numbers.length > FEW_NUMBERS ? ofResult : { options: { ignore: [path] }, advice: onlyIgnore(path) };
    }
    for (const column of textColumns(samples).map((each) => each?.map((text) => scrubbedBy(ofTimes, text)))) {
      const [first = ""] = column ?? [];
      const noises = column && !isBase64Field(path) ? noiseIn(column, code) : undefined;
      if (!noises) return hopeless(path);
      if (isTheResult(first, noises, seedAdvice !== undefined)) return ofResult;
      texts.set(first, noises);
    }
    return undefined;
  });

  // If one field has no remedy, no field gets a scrub. Otherwise the HTML of a random table would be scrubbed, since
  // each of its numbers has a tag to anchor on.
  const beyondHelp = remedies.includes(ofResult) ? ofResult : remedies.find((remedy) => remedy && !remedy.options);
  if (beyondHelp) return remedies.map(() => beyondHelp);

  const firstScrubbed = remedies.indexOf(undefined);
  const anchored = firstScrubbed === -1 ? undefined : scrubsFor(texts);
  const scrub = anchored && [...ofTimes, ...anchored];
  const hasManyNear = [...texts.values()].flat().filter(({ isNear }) => isNear).length > FEW_NUMBERS;
  const ofManyNear = { advice: withSeedAdvice(MANY_NEAR_NUMBERS, seedAdvice) };
  return fields.map(({ path }, at) => {
    if (!scrub) return remedies[at] ?? (hasManyNear ? ofManyNear : hopeless(path));
    return remedies[at] ?? (at === firstScrubbed ? { options: { scrub } } : {});
  });
}

/**
 * The samples of each text that varies in a field, which is one text or a list such as a traceback. Any other value
 * gives `[undefined]`.
 */
function textColumns(samples: (Json | undefined)[]): (string[] | undefined)[] {
  const rows = samples.map((sample) => [sample].flat());
  const [first = []] = rows;
  if (!rows.every(isStringList) || rows.some(({ length }) => length !== first.length)) return [undefined];
  return first.map((_, at) => rows.flatMap((row) => row[at] ?? [])).filter((column) => new Set(column).size > 1);
}

const isBase64Field = (path: string): boolean => isBinaryType(keyOf(path)) || keyOf(path) === "buffers";

/** Every text in which a scrub of the step could match, as the `earlier` scrubs leave it. */
function textsOf(steps: RecordedStep[], earlier: Scrub[]): NoisyTexts {
  const texts: NoisyTexts = new Map();
  for (const { msg_type, content, metadata } of steps.flatMap(entriesOf)) {
    if (msg_type === "execute_input") continue;
    mapStrings([content ?? null, metadata ?? null], (text) => {
      if (!/^[A-Za-z0-9+/]{256}/.test(text)) texts.set(scrubbedBy(earlier, text), []);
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
