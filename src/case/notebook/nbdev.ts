// Decides which notebooks and cells `nbdev_test` leaves out.
import path from "node:path";
import { unlessUsageError } from "../../base/errors.js";
import { hasEntry, isFile, readText } from "../../base/files.js";
import { parseToml } from "../../base/toml.js";
import { get } from "../../jupyter/protocol/json.js";
import type { Source } from "../cell.js";
import { foldersAbove } from "./project.js";
import { frontMatterOf, headOf } from "./tools.js";
import { flagOf, textsOf } from "./yaml.js";

const DEFAULT_FLAGS = ["notest"];

/** The reason for which nbdev tests no cell of a notebook, if there is a reason. */
export function nbdevSkipOf({ prose = [], opening }: Source, file: string): string | undefined {
  if (hasEntry(path.join(path.dirname(file), ".notest"))) return "the notebook's folder has a .notest file";
  if (!prose.some(({ source }) => source.includes("skip_exec"))) return undefined;
  // `tools.ts` has the rule for front matter in the first cell, under which a cell can still ask to be run.
  if (get(frontMatterOf(opening), "skip_exec") === true) return undefined;
  const titled = prose.find(({ type, source }) => type === "markdown" && /^#[ \t]+\S/m.test(source));
  const listed = /^-[ \t]+skip_exec[ \t]*:[ \t]*["']?(\w+)/m.exec(titled?.source ?? "")?.[1];
  const raw = prose.flatMap(({ type, source }) => (type === "raw" ? get(frontMatterOf(source), "skip_exec") : []));
  return [listed, ...raw].some(flagOf) ? "the notebook sets skip_exec" : undefined;
}

/** Returns a function that gives the reason for which nbdev does not test a cell of this notebook, if there is one. */
export function nbdevCellSkips(file: string): (code: string) => string | undefined {
  let project: { flags?: string[] } | undefined;
  return (code) => {
    const directives = [...headOf(code).matchAll(/\|[ \t]*([\w-]+)[ \t]*:?[ \t]*(?:true)?[ \t]*\r?$/gim)];
    const isExport = /\bnbdev_export\(/.test(code);
    if (directives.length === 0 && !isExport) return undefined;
    project ??= { flags: testFlagsFor(file) };
    const { flags = DEFAULT_FLAGS } = project;
    const flag = directives.find(([, name = ""]) => flags.includes(name))?.[1];
    if (flag) return `the cell has nbdev's flag ${flag}`;
    return isExport && project.flags ? "the cell calls nbdev_export, which rewrites the library" : undefined;
  };
}

/** The setting `tst_flags` of the nbdev project that a notebook belongs to; `undefined` outside such a project. */
function testFlagsFor(file: string): string[] | undefined {
  const textOf = (name: string): string => (isFile(name) && unlessUsageError(() => readText(name))) || "";
  const split = (value: unknown): string[] =>
    value === undefined ? DEFAULT_FLAGS : textsOf(value).flatMap((text) => text.split(/[\s|]+/));
  for (const folder of foldersAbove(file)) {
    const toml = textOf(path.join(folder, "pyproject.toml"));
    const table =
      toml.includes("nbdev") &&
      get(
        unlessUsageError(() => parseToml(toml, "")),
        "tool",
        "nbdev",
      );
    if (table) return split(get(table, "tst_flags"));
    const ini = textOf(path.join(folder, "settings.ini"));
    if (/^(?:lib_name|lib_path|nbs_path|tst_flags)[ \t]*[=:]/m.test(ini))
      return split(/^tst_flags[ \t]*[=:](.*)/m.exec(ini)?.[1]);
  }
  return undefined;
}
