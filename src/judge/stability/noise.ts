import { escapeRegExp } from "../../base/words.js";
import { type Atom, atomsOf, isMoment, isWord } from "./atoms.js";
import { classOf, NUMBER, type ValueClass } from "./classes.js";
import { nearPattern } from "./range.js";
import { isUpToTheMachine } from "./times.js";

/** A stretch that varies, by its offsets in the first sample. */
export interface Noise {
  start: number;
  end: number;
  pattern: string;
  replacement: string;
  classes: ValueClass["name"][];
  /** True if the pattern matches only the numbers near those that were recorded. */
  isNear?: boolean;
}

/** Splitting a line into atoms takes several hundred times its size in memory, so a longer line gets no scrub. */
const LONGEST_LINE = 2_000_000;

/**
 * The stretches in which the recordings of a text differ. Gives `undefined` unless each stretch is a value of some
 * class, such as a number, and all other text stays in its place. `code` has printed the text.
 */
export function noiseIn(samples: string[], code = ""): Noise[] | undefined {
  const texts = samples.map((sample) => sample.split("\n"));
  const [lines = []] = texts;
  if (texts.some((other) => other.length !== lines.length)) return undefined;
  const found: Noise[] = [];
  let offset = 0;
  for (const [at, line] of lines.entries()) {
    const versions = texts.map((other) => other[at] as string);
    const mayBeAny = (start: number, end: number): boolean =>
      isUpToTheMachine(samples[0] ?? "", offset + start, offset + end, code);
    const ofLine = versions.some((version) => version !== line) ? noiseInLine(versions, mayBeAny) : [];
    if (!ofLine) return undefined;
    for (const noise of ofLine) found.push({ ...noise, start: offset + noise.start, end: offset + noise.end });
    offset += line.length + 1;
  }
  const hasClock = found.some(({ classes }) => classes.includes("clock"));
  return hasClock ? [...found, ...todaysDates(lines, found)].sort((a, b) => a.start - b.start) : found;
}

/**
 * A report may print the time on one line and today's date on another. The date is the same in all recordings, but
 * would fail tomorrow.
 */
function todaysDates(lines: string[], known: Noise[]): Noise[] {
  const dates: Noise[] = [];
  let offset = 0;
  for (const line of lines) {
    for (const atom of /\d{4}|\d\/\d/.test(line) ? atomsOf(line) : []) {
      const value = isToday(atom.text) ? classOf([atom.text]) : undefined;
      const [start, end] = [offset + atom.start, offset + atom.start + atom.text.length];
      if (!value || known.some((noise) => noise.start < end && start < noise.end)) continue;
      dates.push({ start, end, pattern: value.pattern, replacement: `<${value.name}>`, classes: [value.name] });
    }
    offset += line.length + 1;
  }
  return dates;
}

/** Whether a date is today's, with day and month in any order, and in any time zone. */
function isToday(text: string): boolean {
  if (!isMoment(text) || text.includes(":")) return false;
  const figures = (text.match(/\d+/g) ?? []).map(Number);
  return [-14, 0, 14].some((hours) => {
    const date = new Date(Date.now() + hours * 3_600_000);
    const hasMonth =
      figures.length === 3 ? figures.includes(date.getUTCMonth() + 1) : text.includes(date.toUTCString().slice(8, 11));
    return (
      hasMonth &&
      figures.includes(date.getUTCDate()) &&
      figures.some((figure) => figure % 100 === date.getUTCFullYear() % 100)
    );
  });
}

/** `mayBeAny` says whether all the digits of the number at these offsets are noise. */
function noiseInLine(versions: string[], mayBeAny: (start: number, end: number) => boolean): Noise[] | undefined {
  if (versions.some((version) => version.length > LONGEST_LINE)) return undefined;
  const rows = versions.map(atomsOf);
  const [atoms = []] = rows;
  const [line = ""] = versions;
  if (rows.some((row) => row.length !== atoms.length)) return undefined;
  const found: Noise[] = [];
  let canJoin = false;
  /**
   * Values with no word between them, as in `950 µs`, become one stretch, since a value that varies cannot be an
   * anchor.
   */
  const add = (noise: Noise): void => {
    const last = found.at(-1);
    const between = line.slice(last?.end, noise.start);
    if (!last || !canJoin || between.length > 3) found.push(noise);
    else {
      last.pattern += escapeRegExp(between) + noise.pattern;
      last.replacement += between.replaceAll("$", "$$$$") + noise.replacement;
      last.classes.push(...noise.classes);
      last.end = noise.end;
    }
    canJoin = true;
  };

  for (const [column, atom] of atoms.entries()) {
    const seen = rows.map((row) => row[column] as Atom);
    const varies = seen.some(({ text }) => text !== atom.text);
    // A column is padded to the width that its value happens to have.
    if (seen.some(({ pad }) => pad !== atom.pad)) {
      add({ start: atom.start - atom.pad.length, end: atom.start, pattern: " *", replacement: " ", classes: [] });
    }
    if (!varies) {
      canJoin &&= !isWord(atom);
      continue;
    }
    const value = classOf(seen.map(({ text }) => text));
    if (!value) return undefined;
    const { name, pattern, head, tail, replacement = `<${name}>` } = value;
    const [start, end] = [atom.start + head.length, atom.start + atom.text.length - tail.length];
    const numbers = seen.map(({ text }) => text.slice(head.length, text.length - tail.length));
    const near = pattern === NUMBER && !mayBeAny(start, end) ? nearPattern(numbers) : undefined;
    add({ start, end, pattern: near ?? pattern, replacement, classes: [name], isNear: near !== undefined });
  }
  return found.every(({ classes }) => classes.some((name) => name !== "unit")) ? found : undefined;
}

/**
 * Whether what varies is the result itself: several numbers in a row, or numbers that no word labels.
 * `isSuspect` says that the code draws random numbers, in which case fewer numbers are enough.
 */
export function isTheResult(text: string, noises: Noise[], isSuspect: boolean): boolean {
  const numbersIn = ({ classes }: Noise): number => classes.filter((name) => name === "n").length;
  const enough = isSuspect ? 2 : 3;
  if (noises.some((noise) => numbersIn(noise) >= enough)) return true;
  const unlabelled = noises.filter((noise) => {
    if (noise.classes.some((name) => name !== "n")) return false;
    const [before, after] = [
      text.slice(Math.max(0, noise.start - 200), noise.start),
      text.slice(noise.end, noise.end + 200),
    ];
    const around = `${before.slice(before.lastIndexOf("\n") + 1)} ${after.split("\n", 1)[0]}`;
    // Neither a tag nor the name of a type, as in array(...), is a label.
    return !/\p{L}/u.test(around.replace(/<\/?\w[^<>]*>|[\w.]+\(|\d[eE][+-]?\d/g, ""));
  });
  return unlabelled.length >= (isSuspect ? 1 : 3);
}
