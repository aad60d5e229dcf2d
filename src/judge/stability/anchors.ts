import { escapeRegExp } from "../../base/words.js";
import { compileScrub, type Scrub } from "../../case/scrub/replace.js";
import { hasNumbered } from "../../case/transcript/placeholders.js";
import { type Atom, atomsOf, isWord } from "./atoms.js";
import type { Noise } from "./noise.js";

/** Every text of a step, with the stretches that vary in it. */
export type NoisyTexts = Map<string, Noise[]>;

/**
 * An anchor is the text beside a value, as `took` in `took 0.3`. A reach says how many words on each side the anchor
 * has, and whether the numbers in those words match any number.
 */
interface Reach {
  left: number;
  right: number;
  anyFigures?: boolean;
}

const BOTH_SIDES: Reach[] = [1, 2, 3, 6].flatMap((words) => [
  { left: words, right: Math.min(words, 2), anyFigures: true },
  { left: words, right: Math.min(words, 2) },
]);
const ONE_SIDE: Reach[] = [1, 2].flatMap((words) => [
  { left: words, right: 0, anyFigures: true },
  { left: 0, right: words, anyFigures: true },
]);

/** A step with more scrubs than `FEW` is hard to read. If a step needs more than `MOST`, golden writes none. */
const FEW = 6;
const MOST = 30;
const MAX_ANCHOR = 120;

/**
 * Scrubs that replace these stretches and nothing else in the step, each anchored on the words beside it.
 * Gives `undefined` if every anchor for some stretch also matches data that does not vary.
 */
export function scrubsFor(texts: NoisyTexts): Scrub[] | undefined {
  const isExact = ({ strays }: Matches): boolean => strays === 0;
  // In a long log, a few timings are the same in all recordings by chance, so a pattern may match a few such values.
  const isNearlyExact = ({ hits, strays }: Matches): boolean => hits >= FEW && strays * 4 <= hits;
  const attempts = [
    () => anchored(texts, BOTH_SIDES, isExact),
    () => anchored(texts, [...ONE_SIDE, ...BOTH_SIDES], isExact),
    () => anchored(texts, BOTH_SIDES, (matches) => isExact(matches) || isNearlyExact(matches)),
  ];
  let fewest: Scrub[] | undefined;
  for (const attempt of attempts) {
    const scrubs = attempt();
    if (scrubs && scrubs.length <= FEW) return scrubs;
    if (scrubs && scrubs.length < (fewest?.length ?? MOST + 1)) fewest = scrubs;
  }
  return fewest;
}

interface Matches {
  /** The stretches that a pattern matches whole. */
  covered: Noise[];
  hits: number;
  /** How many matches of the pattern are not such a stretch. */
  strays: number;
}

function anchored(texts: NoisyTexts, reaches: Reach[], accept: (matches: Matches) => boolean): Scrub[] | undefined {
  const scrubs: Scrub[] = [];
  const covered = new Set<Noise>();
  for (const [text, noises] of texts) {
    for (const [at, noise] of noises.entries()) {
      if (covered.has(noise)) continue;
      const room = { from: noises[at - 1]?.end ?? 0, to: noises[at + 1]?.start ?? text.length };
      const found = firstFit(
        texts,
        reaches.map((reach) => patternFor(text, noise, room, reach)),
        noise,
        accept,
      );
      if (!found || scrubs.length === MOST) return undefined;
      scrubs.push([found.pattern, noise.replacement]);
      for (const each of found.covered) covered.add(each);
    }
  }
  return scrubs;
}

function firstFit(
  texts: NoisyTexts,
  patterns: string[],
  noise: Noise,
  accept: (matches: Matches) => boolean,
): { pattern: string; covered: Noise[] } | undefined {
  for (const pattern of new Set(patterns)) {
    const matches = matchesOf(pattern, noise, texts);
    if (matches.covered.includes(noise) && accept(matches)) return { pattern, covered: matches.covered };
  }
  return undefined;
}

function matchesOf(pattern: string, like: Noise, texts: NoisyTexts): Matches {
  const compiled = compileScrub(pattern);
  const covered: Noise[] = [];
  let strays = 0;
  for (const [text, noises] of texts) {
    const byStart = new Map(noises.map((noise) => [noise.start, noise]));
    for (const { 0: found, index } of text.matchAll(compiled)) {
      const noise = byStart.get(index);
      // A pattern for numbers may match a hex value that has only digits in this recording, but would miss the next
      // value.
      if (noise?.end === index + found.length && noise.pattern === like.pattern) covered.push(noise);
      else strays++;
    }
  }
  return { covered, hits: covered.length, strays };
}

/**
 * The anchors are lookarounds, so the scrub does not replace their text. An anchor ends before the next stretch that
 * varies, because an earlier scrub may have replaced that stretch.
 */
function patternFor(text: string, noise: Noise, room: { from: number; to: number }, reach: Reach): string {
  const from = Math.max(room.from, noise.start - MAX_ANCHOR);
  const to = Math.min(room.to, noise.end + MAX_ANCHOR);
  // A value that has a line to itself may need the line above.
  const lineStart = text.lastIndexOf("\n", noise.start - 1) + 1;
  const start = noise.start === 0 || reach.left > 2 ? from : Math.max(from, lineStart);
  const lineEnd = text.indexOf("\n", noise.end);
  const end = lineEnd === -1 ? to : Math.min(to, lineEnd);

  const left = leftAnchor(text.slice(start, noise.start), reach, start === 0 || text[start - 1] === "\n");
  const right = rightAnchor(text.slice(noise.end, end), reach, end === text.length || text[end] === "\n");
  return `${left}${noise.pattern}${right}`;
}

/**
 * Takes atoms until it has `count` words. It stops at a placeholder such as `<id-1>`, which does not exist yet when the
 * scrubs run.
 */
function upToWords(atoms: Atom[], count: number): { taken: Atom[]; isAll: boolean } {
  const taken: Atom[] = [];
  let words = 0;
  for (const atom of atoms) {
    if (words === count || hasNumbered(atom.text)) return { taken, isAll: false };
    taken.push(atom);
    if (isWord(atom)) words++;
  }
  return { taken, isAll: words < count };
}

function leftAnchor(before: string, reach: Reach, beginsLine: boolean): string {
  const { taken, isAll } = upToWords(atomsOf(before).reverse(), reach.left);
  const anchor = isAll ? before : before.slice(taken.at(-1)?.start ?? before.length);
  if (isAll && beginsLine) return anchor === "" ? "^" : `(?<=^${asPattern(anchor, reach)})`;
  if (anchor === "") return String.raw`(?<![\w.])`;
  const isWholeWord = /^\w/.test(anchor) && (beginsLine || anchor.length < before.length);
  return `(?<=${isWholeWord ? String.raw`\b` : ""}${asPattern(anchor, reach)})`;
}

function rightAnchor(after: string, reach: Reach, endsLine: boolean): string {
  const { taken, isAll } = upToWords(atomsOf(after), reach.right);
  const last = taken.at(-1);
  const anchor = isAll ? after : after.slice(0, last ? last.start + last.text.length : 0);
  if (isAll && endsLine) return anchor === "" ? "$" : `(?=${asPattern(anchor, reach)}$)`;
  if (anchor === "") return String.raw`(?!\.?\d)`;
  const isWholeWord = /\w$/.test(anchor) && (endsLine || anchor.length < after.length);
  return `(?=${asPattern(anchor, reach)}${isWholeWord ? String.raw`\b` : ""})`;
}

function asPattern(anchor: string, { anyFigures }: Reach): string {
  const literal = escapeRegExp(anchor).replaceAll("\n", String.raw`\n`).replace(/ {3,}/g, " +");
  return anyFigures ? literal.replace(/\d+/g, String.raw`\d+`) : literal;
}
