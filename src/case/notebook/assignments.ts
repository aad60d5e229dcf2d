// Writes parameters as code, in the languages and with the types that papermill has for them.
import { UsageError } from "../../base/errors.js";
import { canonical, ExactNumber, isObject, type Json, type JsonObject } from "../../jupyter/protocol/json.js";

type Pair = [key: string, value: string];

/** How a language spells each kind of value. A kind that is absent cannot be written in the language. */
interface Spelling {
  /** Matches the name of the language or of its kernels, in lower case. */
  names: RegExp;
  comment: string;
  assign(name: string, value: string): string;
  text(text: string): string;
  nothing?: string;
  truths?: [no: string, yes: string];
  list(items: string[]): string;
  table?(pairs: Pair[]): string;
  /** The suffix of an integer that needs more than 32 bits. */
  long?: string;
  nonFinite?: [infinity: string, notANumber: string];
}

const plainly = (name: string, value: string): string => `${name} = ${value}`;
const inDoubleQuotes = (text: string): string => JSON.stringify(text);
const joinedBy = (pairs: Pair[], sign: string, separator = ", "): string =>
  pairs.map((pair) => pair.join(sign)).join(separator);

/** MATLAB's strings have no escapes, so a control character is added by its number. */
function matlabText(text: string): string {
  const quoted = `"${text.replaceAll('"', '""')}"`;
  const joined = quoted.replace(/[\x00-\x1f]/g, (char) => `" + char(${char.charCodeAt(0)}) + "`);
  return joined === quoted ? quoted : `(${joined})`;
}

const SPELLINGS: Spelling[] = [
  {
    names: /python|^py(?:spark|odide)/,
    comment: "#",
    assign: plainly,
    text: inDoubleQuotes,
    nothing: "None",
    truths: ["False", "True"],
    list: (items) => `[${items.join(", ")}]`,
    table: (pairs) => `{${joinedBy(pairs, ": ")}}`,
    nonFinite: ['float("inf")', 'float("nan")'],
  },
  {
    names: /^(?:r|ir[\d.]*|xr|sparkrkernel)$/,
    comment: "#",
    // A name in R cannot begin with an underscore.
    assign: (name, value) => plainly(name.replace(/^_+/, ""), value),
    text: inDoubleQuotes,
    nothing: "NULL",
    truths: ["FALSE", "TRUE"],
    list: (items) => `list(${items.join(", ")})`,
    table: (pairs) => `list(${joinedBy(pairs, " = ")})`,
    nonFinite: ["Inf", "NaN"],
  },
  {
    names: /^(?:scala|sparkkernel)/,
    comment: "//",
    assign: (name, value) => `val ${name} = ${value}`,
    text: inDoubleQuotes,
    nothing: "None",
    list: (items) => `Seq(${items.join(", ")})`,
    table: (pairs) => `Map(${joinedBy(pairs, " -> ")})`,
    long: "L",
    nonFinite: ["Double.PositiveInfinity", "Double.NaN"],
  },
  {
    names: /^julia/,
    comment: "#",
    assign: plainly,
    text: (text) => inDoubleQuotes(text).replaceAll("$", "\\$"),
    nothing: "nothing",
    list: (items) => `[${items.join(", ")}]`,
    table: (pairs) => `Dict(${joinedBy(pairs, " => ")})`,
    nonFinite: ["Inf", "NaN"],
  },
  {
    names: /^matlab/,
    comment: "%",
    assign: (name, value) => `${name} = ${value};`,
    text: matlabText,
    nothing: "NaN",
    list: (items) => `{${items.join(", ")}}`,
    table: (pairs) =>
      `containers.Map({${pairs.map(([key]) => `char(${key})`).join(", ")}}, {${pairs.map(([, value]) => value).join(", ")}})`,
    nonFinite: ["Inf", "NaN"],
  },
  {
    names: /^(?:c#|(?:\.net-)?csharp)$/,
    comment: "//",
    assign: (name, value) => `var ${name} = ${value};`,
    text: inDoubleQuotes,
    list: (items) => `new [] { ${items.join(", ")} }`,
    table: (pairs) => `new Dictionary<string,Object>{ ${pairs.map((pair) => `{ ${pair.join(" , ")} }`).join(", ")} }`,
    long: "L",
    nonFinite: ["double.PositiveInfinity", "double.NaN"],
  },
  {
    names: /^(?:f#|(?:\.net-)?fsharp)$/,
    comment: "//",
    assign: (name, value) => `let ${name} = ${value}`,
    text: inDoubleQuotes,
    nothing: "None",
    list: (items) => `[ ${items.join("; ")} ]`,
    table: (pairs) =>
      `[ ${pairs.map(([key, value]) => `(${key}, ${value} :> IComparable)`).join("; ")} ] |> Map.ofList`,
    long: "L",
    nonFinite: ["infinity", "nan"],
  },
  {
    names: /^(?:\.net-)?(?:powershell|pwsh)$/,
    comment: "#",
    assign: (name, value) => `$${name} = ${value}`,
    text: (text) => `"${text.replace(/["`$\u201c-\u201e]/g, "`$&")}"`,
    nothing: "$Null",
    truths: ["$False", "$True"],
    list: (items) => `@(${items.join(", ")})`,
    table: (pairs) => `@{${joinedBy(pairs, " = ", "\n ")}}`,
    nonFinite: ["[double]::PositiveInfinity", "[double]::NaN"],
  },
  {
    names: /^(?:ba)?sh$/,
    comment: "#",
    assign: (name, value) => `${name}=${value}`,
    text: (text) => (/^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'"'"'`)}'`),
    nothing: "",
    list: (items) => `(${items.join(" ")})`,
  },
];

/** The code of a cell that sets these parameters. `names` are the notebook's language and its kernel, where it gives them. */
export function assignments(parameters: JsonObject, names: string[], location: string): string {
  const [spelling] = names.flatMap((name) => SPELLINGS.filter((each) => each.names.test(name.toLowerCase())));
  if (!spelling) {
    const known = "Python, R, Julia, Scala, MATLAB, C#, F#, PowerShell and Bash";
    throw new UsageError(
      `${location}: golden writes parameters in ${known}, and not in "${names[0]}"; set the values with the setting setup`,
    );
  }
  const lines = Object.entries(parameters).map(([name, value]) => {
    const refuse = (): never => {
      throw new UsageError(`${location}: the parameter ${name} = ${canonical(value)} cannot be written in ${names[0]}`);
    };
    return spelling.assign(name, spelled(value, spelling, refuse));
  });
  return [`${spelling.comment} Parameters`, ...lines, ""].join("\n");
}

function spelled(value: Json, spelling: Spelling, refuse: () => never): string {
  const spell = (item: Json): string => spelled(item, spelling, refuse);
  if (value === null) return spelling.nothing ?? refuse();
  if (typeof value === "string") return spelling.text(value);
  if (typeof value === "boolean") return spelling.truths?.[value ? 1 : 0] ?? String(value);
  if (Array.isArray(value)) return spelling.list(value.map(spell));
  if (isObject(value)) {
    return spelling.table?.(Object.entries(value).map(([key, item]) => [spell(key), spell(item)])) ?? refuse();
  }
  const digits = value instanceof ExactNumber ? value.text : String(value);
  if (/Infinity|NaN/.test(digits)) {
    const [infinity, notANumber] = spelling.nonFinite ?? refuse();
    return digits === "NaN" ? notANumber : digits.replace("Infinity", infinity);
  }
  const isLong = /^-?\d+$/.test(digits) && Number(digits) !== (Number(digits) | 0);
  return isLong ? digits + (spelling.long ?? "") : digits;
}
