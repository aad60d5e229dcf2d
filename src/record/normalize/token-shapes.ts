// Looks at a token's characters for signs that it is not a generated id, such as English words.

const UUID = /^[0-9a-f]{8}(?:[-_][0-9a-f]{4}){3}[-_][0-9a-f]{12}$/i;
const HEX = /^[0-9a-f-]+$/i;
/** A ULID begins with the time, so the ULIDs of two recordings share their first characters. */
const ULID = /^0[0-9A-HJKMNP-TV-Z]{25}$/i;

/** A shorter token can only be a part of an HTML element's name. */
const LEAST_LENGTH = 16;

/** A label that all ids of one generator share, such as `uuid` or `hex32`. */
export function shapeOf(token: string): string {
  if (token.length < LEAST_LENGTH) return "name";
  if (UUID.test(token)) return "uuid";
  return HEX.test(token) ? `hex${token.length}` : "text";
}

/** Whether a token is made of words, like `AuthenticationFailedError`. A few random tokens in a million look so too. */
export function isWords(token: string): boolean {
  if (shapeOf(token) !== "text") return false;
  const words = token.match(/[A-Z]{2,}(?![a-z])|[A-Z]?[a-z]+/g) ?? [];
  const spelled = words.filter((word) => word.length >= 4 && word.length <= 16 && looksEnglish(word));
  const hasOneCase = !/[a-z]/.test(token) || !/[A-Z]/.test(token);
  return !hasOneCase && spelled.length >= 2 && spelled.join("").length >= token.length * 0.75;
}

const isPronounceable = (word: string): boolean => /[aeiou]/i.test(word) && !/[^aeiouy]{4}|[aeiou]{4}/i.test(word);

/** Whether a word begins as an English word may, and has no pair of letters that English avoids. */
const looksEnglish = (word: string): boolean =>
  /^(?:[^aeiouy]?|[bcfgps]l|[bcdfgptw]r|[cpstw]h|s[cmnpqtw]|(?:s[cpt]|[ct]h)r|sch|spl|kn|tw)[aeiouy]/i.test(word) &&
  !/q[^u]|[jqv]$|[jvz][^aeiouyz]|[^aeiouyn][xz]|[^abdeinou]j|uu|ii|yy|iy|uw|iw/i.test(word) &&
  isPronounceable(word);

/** A looser test than `isWords`. Many random tokens pass it, so it may only be the reason for a second recording. */
export function mayBeWords(token: string): boolean {
  const runs = HEX.test(token) ? [] : (token.match(/[A-Z]?[a-z]{3,}|[A-Z]{3,}/g) ?? []);
  return runs.filter(isPronounceable).join("").length * 2 >= token.length;
}

/** Whether two tokens that stood in the same place can both come from one generator of ids. */
export function areLikeIds(one: string, other: string): boolean {
  const areWords = isWords(one) && (isWords(other) || one.length !== other.length);
  return !areWords && (one === other || !shareAWord(one, other));
}

/** Whether two tokens have a word in the same place, as `Job_PASSED_3f` and `Job_PASSED_c1` do. */
function shareAWord(one: string, other: string): boolean {
  if (shapeOf(one) !== "text" || ULID.test(one)) return false;
  const fromTheEnd = other.length - one.length;
  return [0, fromTheEnd].some((shift) => {
    const agreed = [...one].map((char, at) => (other[at + shift] === char ? char : " ")).join("");
    return (agreed.match(/\S{4,}/g) ?? []).some((stretch) => /[_-]|[A-Za-z][a-z]{2}|[A-Z]{3}/.test(stretch));
  });
}
