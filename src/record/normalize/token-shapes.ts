// What a token's own characters say against its being a generated id.

const UUID = /^[0-9a-f]{8}(?:[-_][0-9a-f]{4}){3}[-_][0-9a-f]{12}$/i;
const HEX = /^[0-9a-f-]+$/i;
/** These begin with the time, which two recordings share. */
const ULID = /^0[0-9A-HJKMNP-TV-Z]{25}$/i;

/** Anything shorter is a part of an element's name. */
const LEAST_LENGTH = 16;

/** The same for all the ids of one generator. */
export function shapeOf(token: string): string {
  if (token.length < LEAST_LENGTH) return "name";
  if (UUID.test(token)) return "uuid";
  return HEX.test(token) ? `hex${token.length}` : "text";
}

/** `AuthenticationFailedError` or `retry_limit_Reached_3`, as a few random tokens in a million are. */
export function isWords(token: string): boolean {
  if (shapeOf(token) !== "text") return false;
  const words = token.match(/[A-Z]{2,}(?![a-z])|[A-Z]?[a-z]+/g) ?? [];
  const spelled = words.filter((word) => word.length >= 4 && word.length <= 16 && looksEnglish(word));
  const hasOneCase = !/[a-z]/.test(token) || !/[A-Z]/.test(token);
  return !hasOneCase && spelled.length >= 2 && spelled.join("").length >= token.length * 0.75;
}

const isPronounceable = (word: string): boolean => /[aeiou]/i.test(word) && !/[^aeiouy]{4}|[aeiou]{4}/i.test(word);

/** It begins as an English word may, and has none of the pairs of letters that those avoid. */
const looksEnglish = (word: string): boolean =>
  /^(?:[^aeiouy]?|[bcfgps]l|[bcdfgptw]r|[cpstw]h|s[cmnpqtw]|(?:s[cpt]|[ct]h)r|sch|spl|kn|tw)[aeiouy]/i.test(word) &&
  !/q[^u]|[jqv]$|[jvz][^aeiouyz]|[^aeiouyn][xz]|[^abdeinou]j|uu|ii|yy|iy|uw|iw/i.test(word) &&
  isPronounceable(word);

/** True for many random tokens too, so it can be the reason for a second recording, and for no more. */
export function mayBeWords(token: string): boolean {
  const runs = HEX.test(token) ? [] : (token.match(/[A-Z]?[a-z]{3,}|[A-Z]{3,}/g) ?? []);
  return runs.filter(isPronounceable).join("").length * 2 >= token.length;
}

/** Whether two tokens that stood in the same place can both come from one generator of ids. */
export function areLikeIds(one: string, other: string): boolean {
  const areWords = isWords(one) && (isWords(other) || one.length !== other.length);
  return !areWords && (one === other || !shareAWord(one, other));
}

/** As `Job_PASSED_3f` and `Job_PASSED_c1` do. */
function shareAWord(one: string, other: string): boolean {
  if (shapeOf(one) !== "text" || ULID.test(one)) return false;
  const fromTheEnd = other.length - one.length;
  return [0, fromTheEnd].some((shift) => {
    const agreed = [...one].map((char, at) => (other[at + shift] === char ? char : " ")).join("");
    return (agreed.match(/\S{4,}/g) ?? []).some((stretch) => /[_-]|[A-Za-z][a-z]{2}|[A-Z]{3}/.test(stretch));
  });
}
