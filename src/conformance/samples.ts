import path from "node:path";
import { UsageError } from "../base/errors.js";
import { namesIn, readText } from "../base/files.js";
import { installedFile } from "../base/installed.js";
import { lineOfKey, parseToml } from "../base/toml.js";
import { isObject } from "../protocol/json.js";
import * as read from "../suite/values.js";

export const KEYS = [
  ...[
    "stdout",
    "stderr",
    "many_lines",
    "result",
    "rich_result",
    "error",
    "syntax_error",
    "slow_error",
    "sleep",
    "stdin",
  ],
  ...["define", "name", "astral", "complete_code", "incomplete_code", "invalid_code"],
  ...["display", "display_update", "clear_output", "pager", "comm_target"],
] as const;

export type SampleKey = (typeof KEYS)[number];
export type Samples = Partial<Record<SampleKey, string>>;

/** Code in one language. Samples that need one kernel's own library stand under the name of its implementation. */
export interface SampleFile {
  /** In lower case. Empty means any. */
  languages: string[];
  samples: Samples;
  implementations: Map<string, Samples>;
}

const SHIPPED = installedFile("src/conformance/samples");
const READERS = Object.fromEntries(KEYS.map((key) => [key, read.text])) as read.Readers<Samples>;

/** The shipped files, then the user's, so that the user's win. */
export function loadSamples(files: readonly string[]): SampleFile[] {
  return [...namesIn(SHIPPED).map((name) => path.join(SHIPPED, name)), ...files].map((file) => {
    const source = readText(file);
    const locationOf = (key: string): string => `${file}:${lineOfKey(source, key)}`;
    const readers = { ...READERS, languages: read.texts, implementations: read.table };
    type Keys = Samples & { languages: string[]; implementations: object };
    const {
      languages = [],
      implementations = {},
      ...samples
    } = read.readAll<Keys>("sample", readers, parseToml(source, file), locationOf);
    const special = Object.entries(implementations).map(([name, table]): [string, Samples] => {
      if (!isObject(table)) throw new UsageError(`${locationOf(name)}: implementations.${name} must be a table`);
      return [name, read.readAll("sample", READERS, table, locationOf)];
    });
    return { languages: languages.map((name) => name.toLowerCase()), samples, implementations: new Map(special) };
  });
}

export function samplesFor(files: SampleFile[], language: string, implementation: string): Samples {
  const fitting = files.filter(({ languages }) => languages.length === 0 || languages.includes(language.toLowerCase()));
  return Object.assign({}, ...fitting.flatMap((file) => [file.samples, file.implementations.get(implementation)]));
}
