export const HEX = "[0-9a-fA-F]";

/** A stretch of a text. */
export interface Span {
  start: number;
  text: string;
}

// Each "at least" is written as a count and a star: for {16,} V8 takes stack by the length, and a run may be megabytes.
const UUID = `${HEX}{8}([-_])${HEX}{4}\\1${HEX}{4}\\1${HEX}{4}\\1${HEX}{12}`;
const HEX_TOKEN = new RegExp(`${UUID}|${HEX}{8}-${HEX}{24}(?!${HEX})|${HEX}{16}${HEX}*`, "g");

const ONLY_HEX = new RegExp(`^${HEX}*$`);

const RUN = /(?<![\w+/-])[\w+/-]{16}[\w+/-]*={0,2}/g;
const WORD = /(?<![A-Za-z0-9])[A-Za-z0-9]{20}[A-Za-z0-9]*/g;
const URL_SAFE = /[\w-]{21}[\w-]*/g;

/** The lengths of nanoid's ids, and of 16, 24 and 32 bytes in URL-safe base64. */
const URL_SAFE_LENGTHS = [21, 22, 32, 43];

/** A longer run is a payload, such as a picture, and no token. */
const MAX_LENGTH = 128;
const PAYLOAD = /[A-Za-z0-9+/]{256}/y;

/** A run with fewer different characters than this, such as a row of zeros, is not random. */
const MIN_VARIETY = 5;

/**
 * The tokens of a text: runs of characters that look random. Only a second recording can tell whether a token is an id.
 */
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
  // Most tokens are a whole run of hex digits, and this test is much faster than the search below.
  if (ONLY_HEX.test(run)) return [{ start: 0, text: run }];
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

function isVaried(token: string): boolean {
  let seen = "";
  for (let at = 0; at < token.length && seen.length < MIN_VARIETY; at++) {
    if (!seen.includes(token.charAt(at))) seen += token.charAt(at);
  }
  return seen.length === MIN_VARIETY;
}

/**
 * Whether the token is a part of a decimal such as 0.8444218515250481. Those digits are no token, however many they
 * are.
 */
function isDecimalPart(text: string, start: number, token: string): boolean {
  const isFraction = /^\d{13}/.test(token) && /(?:^|[^A-Za-z_])\.$/.test(text.slice(Math.max(0, start - 2), start));
  const end = start + token.length;
  return isFraction || (/^\d+$/.test(token) && /^\.\d/.test(text.slice(end, end + 2)));
}

/** The tokens that a pattern for numbers would cut to pieces. */
export const hexTokensIn = (text: string): Span[] =>
  tokensIn(text).filter((token) => /^[0-9a-f_-]+$/i.test(token.text) && /\D/.test(token.text));
