import { comparePixels } from "../compare/pixels.js";
import { keyOf } from "../compare/readable.js";
import { asNumber, canonical, type Json, mapStrings } from "../protocol/json.js";
import { isBinaryType } from "../protocol/message.js";
import type { RecordedStep } from "../transcript/types.js";
import { entriesOf } from "../transcript/types.js";
import { type NoisyTexts, scrubsFor } from "./anchors.js";
import { digitsFor } from "./last-digits.js";
import { isRandomData, noiseIn } from "./noise.js";
import { onlyIgnore, RANDOM_DATA, type Remedy } from "./remedy.js";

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

/** A remedy for each field of a step. `isSuspect` says that the code draws random numbers. */
export function valueRemedies(step: RecordedStep, fields: VaryingField[], isSuspect: boolean): Remedy[] {
  const texts = textsOf(step);
  const numbers = fields.filter(({ samples }) => samples.every((sample) => asNumber(sample) !== undefined));
  const hopeless = (path: string): Remedy => ({
    advice: isSuspect ? `${RANDOM_DATA}. Else ${onlyIgnore(`all of ${path}`)}` : onlyIgnore(`all of ${path}`),
  });

  const remedies = fields.map((field): Remedy | undefined => {
    const { path, samples } = field;
    const areTexts = samples.every((sample) => typeof sample === "string");
    if (areTexts && path.endsWith("image/png")) return pixelRemedy(samples) ?? hopeless(path);
    const digits = digitsFor(areTexts ? samples : samples.map(canonical));
    if (digits) return { options: { digits } };
    if (numbers.includes(field)) {
      return numbers.length > FEW_NUMBERS
        ? { advice: RANDOM_DATA }
        : { options: { ignore: [path] }, advice: onlyIgnore(path) };
    }
    const [first = ""] = areTexts ? samples : [];
    const noises = areTexts && !isBase64Field(path) ? noiseIn(samples) : undefined;
    if (!noises) return hopeless(path);
    if (isRandomData(first, noises, isSuspect)) return { advice: RANDOM_DATA };
    texts.set(first, noises);
    return undefined;
  });

  // The table that is random data in plain text is that in HTML too, where each number has a tag to anchor on.
  const beyondHelp =
    remedies.find((remedy) => remedy?.advice === RANDOM_DATA) ?? remedies.find((remedy) => remedy && !remedy.options);
  if (beyondHelp) return remedies.map(() => beyondHelp);

  const isScrubbed = remedies.includes(undefined);
  const scrub = isScrubbed ? scrubsFor(texts) : undefined;
  const firstScrubbed = remedies.indexOf(undefined);
  return remedies.map((remedy, at) => {
    if (remedy) return remedy;
    if (!scrub) return hopeless((fields[at] as VaryingField).path);
    return at === firstScrubbed ? { options: { scrub } } : {};
  });
}

const isBase64Field = (path: string): boolean => isBinaryType(keyOf(path)) || keyOf(path) === "buffers";

/** All that a scrub of the step could match in. */
function textsOf(step: RecordedStep): NoisyTexts {
  const texts: NoisyTexts = new Map();
  for (const { msg_type, content, metadata } of entriesOf(step)) {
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
