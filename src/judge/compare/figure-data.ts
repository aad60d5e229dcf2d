// `rtol` measures a change by the size of a number, but a figure shows it by the range of an axis. On a date axis, 1e-6
// of 20,000 days is half an hour. So no tolerance lets a datum move by more than a thousandth of its axis or colour scale.
// This file reads the descriptions that src/record/probes writes, in formats 3 and 4.

const LARGEST_MOVE = 1e-3;
const NEARLY_ZERO = 1e-9;

/** A long array has a mean for each of six blocks, in which each value weighs from 1 to 2. */
const [BLOCKS, MEAN_WEIGHT] = [6, 1.5];

/** The range that an axis or a colour scale shows. */
interface Scale {
  low: number;
  high: number;
  isLog: boolean;
}

type Scales = Partial<Record<string, Scale>>;

const SHARES: Scale = { low: 0, high: 1, isLog: false };

/** Format 3 gives the points of a 3D surface as they are projected, into about this range. */
const PROJECTED: Scale = { low: -0.09, high: 0.09, isLog: false };

const NUMBER = String.raw`-?\d+(?:\.\d+(?:e[-+]\d+)?|e[-+]\d+)`;
const NUMBERS = new RegExp(NUMBER, "g");
/** An array with its name, if that tells its scale, and with the shares of that scale; or else a lone number. */
const DATA = new RegExp(String.raw`(?:\b([xyz]|values) )?\[([^\]]*)\](?: shown \[([^\]]*)\])?|${NUMBER}`, "g");
const AXIS = new RegExp(String.raw`^ *([xyz]) axis: (\w+).*\[(${NUMBER}) (${NUMBER})\], `);
const LIMITS = /^ *limits: x \[(\S+) (\S+)\], y \[(\S+) (\S+)\]/;
const NORM = new RegExp(String.raw`(\w+) vmin (${NUMBER}), vmax (${NUMBER})`);

/** These lines hold words, and a tolerance applies to their numbers as it does to any text. */
const WORDS = /^ *(?:text|(?:left |right )?title|label|offset): /;

/** Shares of a scale are worked out from the data, so only the data themselves are held to `rtol` and `atol`. */
export const withoutShares = (description: string): string => description.replace(/ shown \[[^\]]*\]/g, "");

/**
 * Whether no datum has moved by more than a thousandth of its scale, between two descriptions that differ only in
 * numbers. A mean that moves a little may hide one datum that moves a lot, unless the picture is known to be the same.
 */
export function dataStayInPlace(before: string, after: string, isSamePicture: boolean): boolean {
  const [olds, news] = [before.split("\n"), after.split("\n")];
  return (
    olds.length === news.length &&
    olds.every((old, at) => {
      const now = news[at] ?? "";
      return old === now || WORDS.test(old) || staysInLine(old, now, scalesAt(olds, at), isSamePicture);
    })
  );
}

/** Whether a datum could move by more than a thousandth of its scale, and still be rounded to the same `digits`. */
export function isRoundedTooFar(description: string, digits: number): boolean {
  const moved = description.replace(NUMBERS, (text) => {
    const lastDigit = 10 ** (Math.floor(Math.log10(Math.abs(Number(text)))) + 1 - digits);
    return (Number(text) + lastDigit / 2).toExponential(16);
  });
  return !dataStayInPlace(description, moved, false);
}

const indentOf = (line: string): number => line.search(/\S|$/);

function scaleOf(start: string | undefined, end: string | undefined, isLog = false): Scale {
  const [low, high] = [Math.min(Number(start), Number(end)), Math.max(Number(start), Number(end))];
  return { low, high, isLog: isLog && low > 0 };
}

/** The index of the line that opens the innermost axes around a line, or -1. */
function enclosingAxes(lines: string[], at: number): number {
  let indent = indentOf(lines[at] ?? "");
  for (let above = at - 1; above >= 0; above--) {
    const line = lines[above] ?? "";
    if (indentOf(line) < indent && /^ *axes /.test(line)) return above;
    indent = Math.min(indent, indentOf(line));
  }
  return -1;
}

/** The scales of the axes that a line belongs to, and the colour scale that the line itself names. */
function scalesAt(lines: string[], at: number): Scales {
  const scales: Scales = {};
  const own = lines[at] ?? "";
  const start = enclosingAxes(lines, at);
  const indent = indentOf(lines[start] ?? "");
  for (const line of start >= 0 ? lines.slice(start + 1) : []) {
    if (indentOf(line) <= indent) break;
    if (indentOf(line) > indent + 2) continue;
    const [limits, axis] = [LIMITS.exec(line), AXIS.exec(line)];
    if (limits) Object.assign(scales, { x: scaleOf(limits[1], limits[2]), y: scaleOf(limits[3], limits[4]) });
    if (axis) scales[axis[1] ?? ""] = scaleOf(axis[3], axis[4], axis[2] === "log");
  }
  if (scales.z && own.includes(" points, ")) Object.assign(scales, { x: PROJECTED, y: PROJECTED });
  if (/\] (?:of the|along y)/.test(own)) scales.x = SHARES;
  if (/\] (?:of the|along x)/.test(own)) scales.y = SHARES;
  const norm = NORM.exec(own);
  return norm ? { values: scaleOf(norm[2], norm[3], norm[1] === "LogNorm") } : scales;
}

function staysInLine(before: string, after: string, scales: Scales, isSamePicture: boolean): boolean {
  const [olds, news] = [[...before.matchAll(DATA)], [...after.matchAll(DATA)]];
  return olds.every(([text, name = "", array = text, shares], at) => {
    const [newText = "", , newArray = newText, newShares] = news[at] ?? [];
    if (shares !== undefined && newShares !== undefined)
      return staysInArray(shares, newShares, [SHARES], isSamePicture);
    const named = scales[name];
    if (named) return staysInArray(array, newArray, [named], isSamePicture);
    if (array.includes(" values ")) return staysInArray(array, newArray, scalesShowing(array, scales), isSamePicture);
    const [values, newValues] = [array.match(NUMBERS) ?? [], newArray.match(NUMBERS) ?? []];
    return values.every((value, place) =>
      staysInArray(value, newValues[place] ?? "", scalesShowing(value, scales), isSamePicture),
    );
  });
}

/**
 * Numbers with no name, such as the place of an annotation, may belong to any scale that shows them. If no scale does,
 * they are measured by their own size.
 */
function scalesShowing(text: string, scales: Scales): Scale[] {
  const values = numbersIn(text).slice(0, 2);
  const showing = Object.values(scales).filter(
    (scale): scale is Scale => scale !== undefined && values.some((value) => scale.low <= value && value <= scale.high),
  );
  return showing.length > 0 ? showing : [{ ...SHARES, high: Math.max(...values.map(Math.abs), NEARLY_ZERO) }];
}

const numbersIn = (text: string): number[] => (text.match(NUMBERS) ?? []).map(Number);

/** How far a datum of this value may move. */
function roomOn({ low, high, isLog }: Scale, value: number): number {
  return LARGEST_MOVE * (isLog ? Math.log(high / low) * Math.max(value, low) : high - low);
}

function staysInArray(before: string, after: string, scales: Scale[], isSamePicture: boolean): boolean {
  const [olds, news] = [numbersIn(before), numbersIn(after)];
  const moves = olds.map((old, at) => (news[at] ?? Number.NaN) - old);
  const room = (value: number): number => Math.min(...scales.map((scale) => roomOn(scale, value)));
  const stays = (move: number, at: number): boolean => Math.abs(move) <= room(olds[at] ?? 0);
  const shape = /^([\dx]+) values from /.exec(before)?.[1];
  if (!shape) return moves.every(stays);

  // A long array is its minimum, its maximum, six means above the minimum, and perhaps six means of logarithms.
  const [low = 0, high = 0] = olds;
  const [ofEnds, ofMeans, ofLogarithms] = [moves.slice(0, 2), moves.slice(2, 2 + BLOCKS), moves.slice(2 + BLOCKS)];
  if (isSamePicture) return ofEnds.every(stays);
  const perBlock = shape.split("x").reduce((size, length) => size * Number(length), 1) / BLOCKS;
  const isLog = ofLogarithms.length > 0 && scales.some((scale) => scale.isLog);
  const [means, ofMinimum, allowed] = isLog
    ? [ofLogarithms, (ofEnds[0] ?? 0) / low, room(high) / high]
    : [ofMeans, ofEnds[0] ?? 0, room(low)];
  const largestMoveOfOne = (move: number): number =>
    perBlock * Math.min(Math.abs(move), Math.abs(move + MEAN_WEIGHT * ofMinimum));
  return ofEnds.every(stays) && means.every((move) => largestMoveOfOne(move) <= allowed);
}
