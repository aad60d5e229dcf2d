// A baseline is a TOML file of the results that `golden check` is known to give, with a line for each verdict and
// finding.
import { UsageError } from "../../base/errors.js";
import { lineOfKey, parseToml } from "../../base/toml.js";
import * as read from "../../case/values.js";
import type { Finding } from "../../judge/findings/findings.js";
import { isObject } from "../../jupyter/protocol/json.js";
import { CHECK_NAMES, type KernelReport } from "./check.js";
import { GRADES } from "./examination.js";

/** The mark of a check or a finding that comes and goes. */
const VARIES = "varies";

interface Known {
  checks: Record<string, string | undefined>;
  findings: Record<string, string | undefined>;
}

export interface Baseline {
  kernels: Map<string, Known>;
  text: string;
}

const HEAD = `# What "golden check" is known to say. Write "${VARIES}" for a check or a finding that comes and goes.\n`;
const VERDICT_READERS = Object.fromEntries(
  CHECK_NAMES.map((name) => [name, read.choice("verdict", [...GRADES, VARIES])]),
);

export function parseBaseline(text: string, file: string): Baseline {
  const kernels = Object.entries(parseToml(text, file)).map(([name, tables]): [string, Known] => {
    const locationOf = (key: string): string => `${file}:${lineOfKey(text, key, name)}`;
    if (!isObject(tables))
      throw new UsageError(
        `${locationOf(name)}: "${name}" is not the table of a kernel, so this file is not a baseline`,
      );
    const { checks = {}, findings = {} } = read.readAll(
      "table",
      { checks: read.table, findings: read.table },
      tables,
      locationOf,
    );
    const levels = Object.keys(findings).map((key) => [key, read.choice("level", ["must", "should", VARIES])]);
    return [
      name,
      {
        checks: read.readAll<Record<string, string>>("check", VERDICT_READERS, checks, locationOf),
        findings: read.readAll<Record<string, string>>("finding", Object.fromEntries(levels), findings, locationOf),
      },
    ];
  });
  return { kernels: new Map(kernels), text };
}

const keyOf = ({ name, detail }: Finding): string => `${name}: ${detail}`;

/** A line for each verdict and finding that is not as the baseline has it. */
export function unexpectedIn({ name, checks, findings }: KernelReport, { kernels }: Baseline): string[] {
  const known = kernels.get(name);
  if (!known) return [`the baseline has no kernel named "${name}"`];
  const verdicts = checks
    .filter((check) => ![check.result, VARIES].includes(known.checks[check.name] ?? ""))
    .map((check) => `${check.name}: ${known.checks[check.name] ?? "not listed"}, now ${check.result}`);
  const found = new Set(findings.map(keyOf));
  const come = [...found].filter((key) => known.findings[key] === undefined);
  const gone = Object.keys(known.findings).filter((key) => !found.has(key) && known.findings[key] !== VARIES);
  return [...verdicts, ...come.map((key) => `new finding ${key}`), ...gone.map((key) => `no longer found ${key}`)];
}

/** The text of the baseline, updated with these reports. Other kernels, "varies" marks and comments are kept. */
export function updatedBaseline(reports: KernelReport[], old?: Baseline): string {
  const kernels = new Map(old?.kernels);
  for (const { name, checks, findings } of reports) {
    const marks = (table: keyof Known): [string, unknown][] =>
      Object.entries(kernels.get(name)?.[table] ?? {}).filter(([, value]) => value === VARIES);
    kernels.set(name, {
      checks: Object.fromEntries([...checks.map((check) => [check.name, check.result]), ...marks("checks")]),
      findings: Object.fromEntries(
        [...findings.map((each) => [keyOf(each), each.level]), ...marks("findings")].sort(byKey),
      ),
    });
  }
  const comments = commentsIn(old?.text ?? HEAD);
  const line = (place: string[], text: string): string => {
    const { above = "", beside = "" } = comments.get(JSON.stringify(place)) ?? {};
    return `${above}${text}${beside}\n`;
  };
  const tables = [...kernels].flatMap(([name, known]) =>
    (["checks", "findings"] as const).map((table) => {
      const rows = Object.entries(known[table]).map(([key, value]) =>
        line([name, table, key], `${tomlKey(key)} = "${value}"`),
      );
      return line([name, table], `[${tomlKey(name)}.${table}]`) + rows.join("");
    }),
  );
  return [comments.get("top")?.above, ...tables, comments.get("end")?.above].filter(Boolean).join("\n");
}

const byKey = ([one]: unknown[], [other]: unknown[]): number =>
  Number(String(one) > String(other)) - Number(String(one) < String(other));

const tomlKey = (key: string): string =>
  /^[\w-]+$/.test(key) ? key : JSON.stringify(key).replaceAll("\x7f", "\\u007f");

/** The comments of a TOML text, keyed by the path of the table or key that they stand above or beside. */
function commentsIn(text: string): Map<string, { above: string; beside?: string }> {
  const comments = new Map<string, { above: string; beside?: string }>();
  const top = /^(?:[ \t]*#.*\n)*/.exec(text)?.[0] ?? "";
  let [table, above]: [string[], string] = [[], ""];
  for (const line of text.slice(top.length).split("\n")) {
    const [, code = "", beside = ""] = /^((?:"(?:[^"\\]|\\.)*"|'[^']*'|[^#"'])*?)(\s*#.*)?$/.exec(line) ?? [];
    if (code.trim() === "") {
      above += beside && `${beside}\n`;
      continue;
    }
    const isHeader = code.trimStart().startsWith("[");
    if (isHeader) table = pathIn(code);
    comments.set(JSON.stringify(isHeader ? table : [...table, ...pathIn(code)]), { above, beside });
    above = "";
  }
  return comments.set("top", { above: top }).set("end", { above });
}

/** The keys that one line of TOML names. */
function pathIn(line: string): string[] {
  const keysOf = (value: unknown): string[] =>
    Object.entries(isObject(value) ? value : {}).flatMap(([key, inner]) => [key, ...keysOf(inner)]);
  try {
    return keysOf(parseToml(line, ""));
  } catch {
    return [];
  }
}
