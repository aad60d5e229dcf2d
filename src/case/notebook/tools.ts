// Translates what a notebook says to nbmake, nbclient, Sphinx, nbdev and Quarto into golden's settings, options and
// steps.
import { asNumber, get, getString, isObject, isStringList, type JsonObject } from "../../jupyter/protocol/json.js";
import { literal } from "../../jupyter/protocol/python.js";
import type { Cell, Source } from "../cell.js";
import { tagsOf } from "../cell-metadata.js";
import { outputMarkerOf } from "../nbval.js";
import { LONGEST_SECONDS } from "../values.js";
import { loadYaml } from "./yaml.js";

export function followingTools(source: Source): Source {
  const { cells, metadata, language } = source;
  if (!metadata) return source;
  const frontMatter = frontMatterOf(source.opening);
  const options = settingsOf(metadata, frontMatter);
  const runsByDefault = get(frontMatter, "skip_exec") !== true && get(frontMatter, "execute", "eval") !== false;
  const settings: Cell = { kind: "settings", title: "", options, line: 1, body: "", bodyLine: 1 };
  const followed = cells.flatMap((cell) => {
    if (!cell.metadata || cell.body === "") return cell;
    const own = { ...cell, options: optionsOf(cell, cell.metadata, runsByDefault) };
    return [own, ...(own.options.skip ? [] : stepAfter(cell))];
  });
  const isOtherLanguage = language && !/^python/i.test(language) && !getString(metadata, "kernelspec", "name");
  return {
    ...source,
    cells: Object.keys(options).length > 0 ? [settings, ...followed] : followed,
    kernelspec: isOtherLanguage ? undefined : source.kernelspec,
  };
}

/** Stands in for `followingTools` in format 2, which does not run nbmake's extra code: it warns of each such cell. */
export function warningOfTools(source: Source): Source {
  const message = `nbmake's mock and post_cell_execute are not run in the format of the approved transcript; "golden run --migrate" upgrades it`;
  const warnings = source.cells.flatMap(stepAfter).map(({ line, number }) => ({ line, cell: number, message }));
  return { ...source, warnings: [...(source.warnings ?? []), ...warnings] };
}

/** The YAML front matter of the first cell. Markdown may also begin with `---`, so invalid YAML is taken for prose. */
export function frontMatterOf(opening = ""): unknown {
  const yaml = /^---\s*\n([\s\S]*?)\n---\s*$/m.exec(opening.trimStart());
  if (yaml?.index !== 0) return undefined;
  try {
    return loadYaml().parse(yaml[1] ?? "", { logLevel: "error" });
  } catch {
    return undefined;
  }
}

function settingsOf(metadata: JsonObject, frontMatter: unknown): JsonObject {
  const given = (key: string): unknown =>
    [get(metadata, "execution", key), get(metadata, "nbsphinx", key), get(metadata, "mystnb", `execution_${key}`)].find(
      (value) => value !== undefined,
    );
  const settings: JsonObject = {};
  const seconds = given("timeout") === null ? -1 : asNumber(given("timeout"));
  // nbclient reads a timeout of null, zero or less as no limit.
  if (seconds !== undefined) settings.timeout = seconds > 0 ? Math.min(seconds, LONGEST_SECONDS) : LONGEST_SECONDS;
  if (given("allow_errors") === true || get(frontMatter, "execute", "error") === true) settings.expect = "any";
  return settings;
}

/** The lines at the top of a cell that hold its directives, such as `#| eval: false`, and any cell magic among them. */
export const headOf = (code: string): string => /^(?:\s*(?:(?:#|\/\/|--|%) ?\||%%\w).*)+/.exec(code)?.[0] ?? "";

/** The value of a true-or-false directive at the top of a cell, such as `#| eval: false`. */
export function directiveOf(code: string, name: string): boolean | undefined {
  const value = new RegExp(String.raw`\| *${name}(?: *: *| +)(true|false)\b`, "i").exec(headOf(code))?.[1];
  return value ? value.toLowerCase() === "true" : undefined;
}

function optionsOf({ options, body }: Cell, metadata: JsonObject, runsByDefault: boolean): JsonObject {
  if (!(directiveOf(body, "eval") ?? runsByDefault)) return { skip: "skipped in the notebook", ...options };
  const own: JsonObject = directiveOf(body, "error") ? { expect: "any", ...options } : options;
  // nbval treats an allowed error as an output, so ignoring a cell's outputs must ignore its error and reply too.
  const isIgnored = own.expect === "any" && outputMarkerOf(tagsOf(metadata), body) === "ignore";
  return isIgnored ? { ...own, ignore: [...[own.ignore ?? []].flat(), "error", "reply"] } : own;
}

/** nbmake runs a cell's `mock` and `post_cell_execute` after it. */
function stepAfter({ metadata, line, number, sign }: Cell): Cell[] {
  const [mock, code] = ["mock", "post_cell_execute"].map((key) => get(metadata, "nbmake", key));
  const lines = [
    ...Object.entries(isObject(mock) ? mock : {}).map(([name, value]) => `${name} = ${literal(value)}`),
    ...(isStringList(code) || typeof code === "string" ? [code].flat() : []),
  ];
  if (lines.length === 0) return [];
  const title = ["mock", "post_cell_execute"].filter((key) => get(metadata, "nbmake", key)).join(" and ");
  const options = { record: false, store_history: false };
  return [
    { kind: "", title: `nbmake's ${title}`, options, line, number, sign, body: lines.join("\n"), bodyLine: line },
  ];
}
