import { HEX } from "./declared-ids.js";

/** A stretch of a text. */
export interface Span {
  start: number;
  text: string;
}

const UUID = `${HEX}{8}([-_])${HEX}{4}\\1${HEX}{4}\\1${HEX}{4}\\1${HEX}{12}`;
const HEX_TOKEN = new RegExp(`${UUID}|${HEX}{8}-${HEX}{24}(?!${HEX})|${HEX}{16,}`, "g");

/** As a part of a regular expression: the tokens that a scrub for numbers or words could cut into. */
export const HEX_TOKEN_SOURCE = HEX_TOKEN.source;

const RUN = /(?<![\w+/-])[\w+/-]{16,}={0,2}/g;
const WORD = /(?<![A-Za-z0-9])[A-Za-z0-9]{20,}/g;
const URL_SAFE = /[\w-]{21,}/g;

/** The lengths of nanoid's ids, and of 16, 24 and 32 bytes in URL-safe base64. */
const URL_SAFE_LENGTHS = [21, 22, 32, 43];

/** Anything longer is a payload. */
const MAX_LENGTH = 128;
const PAYLOAD = /[A-Za-z0-9+/]{256}/y;

/** Fewer different characters than this, as in a row of zeros, are not random. */
const MIN_VARIETY = 5;

/** The runs of characters that may be too random to come twice by chance. Whether one is an id, only evidence tells. */
export function tokensIn(text: string): Span[] {
  if (text.length < 16) return [];
  const tokens: Span[] = [];
  for (const { 0: run, index } of text.matchAll(RUN)) {
    PAYLOAD.lastIndex = index;
    if (PAYLOAD.test(text)) continue;
    for (const { start, text: token } of tokensInRun(run)) {
      const isToken = token.length <= MAX_LENGTH && isVaried(token) && !isDecimalPart(text, index + start, token);
      if (isToken) tokens.push({ start: index + start, text: token });
    }
  }
  return tokens;
}

function tokensInRun(run: string): Span[] {
  const spansOf = (pattern: RegExp): Span[] =>
    Array.from(run.matchAll(pattern), (match) => ({ start: match.index, text: match[0] }));
  const hex = spansOf(HEX_TOKEN);
  if (hex.length > 0) return hex;
  const isPadded = run.endsWith("=") && run.length % 4 === 0 && run.length >= 24 && !/[_-]/.test(run);
  if (isPadded && isMixedCase(run)) return [{ start: 0, text: run }];
  const urlSafe = spansOf(URL_SAFE).filter(({ text }) => URL_SAFE_LENGTHS.includes(text.length) && isMixedCase(text));
  return urlSafe.length > 0 ? urlSafe : spansOf(WORD);
}

const isMixedCase = (text: string): boolean => /[a-z]/.test(text) && /[A-Z]/.test(text);

const isVaried = (token: string): boolean => new Set(token).size >= MIN_VARIETY;

/** The digits of 0.8444218515250481 are a number's, whatever their number. */
function isDecimalPart(text: string, start: number, token: string): boolean {
  const isFraction = /^\d{13}/.test(token) && /(?:^|[^A-Za-z_])\.$/.test(text.slice(Math.max(0, start - 2), start));
  const end = start + token.length;
  return isFraction || (/^\d+$/.test(token) && /^\.\d/.test(text.slice(end, end + 2)));
}

const ID_ATTRIBUTE = /(?<=[\s"']id=(?:\\?["']|&quot;))[^"'\s&\\]{5,200}/g;
const NAME_PART = /(?<=[-#_"';])[A-Za-z0-9]{5,19}(?![A-Za-z0-9])/g;

/** Markup needs a name of its own for each element that a style or a script refers to, and a short one will do. */
export function namePartsOfElements(text: string): string[] {
  if (!text.includes("id=")) return [];
  return [...text.matchAll(ID_ATTRIBUTE)].flatMap(([name]) => `"${name}`.match(NAME_PART) ?? []);
}

/** The places where such a name is given or used. */
export function usesOfNameParts(text: string, parts: ReadonlySet<string>): Span[] {
  if (parts.size === 0) return [];
  const words = Array.from(text.matchAll(NAME_PART), (match) => ({ start: match.index, text: match[0] }));
  return words.filter((word) => parts.has(word.text));
}
