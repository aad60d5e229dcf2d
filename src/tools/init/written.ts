// `generated.toml` lists the steps that `init --full` has written into each case. Without the list, a step that the author
// has renamed or removed could not be told from a step that is new.
import path from "node:path";
import { displayPath, hasEntry, readText, writeAtomic } from "../../base/files.js";
import { lineOfKey, parseToml } from "../../base/toml.js";
import * as read from "../../case/values.js";
import { canonical, type JsonObject } from "../../jupyter/protocol/json.js";

export const WRITTEN_NAME = "generated.toml";

const HEAD = `# "golden init --full" has written these steps, and does not write them again. Commit this file.
# To get back a step that you have removed from its case, remove its line here.
`;

export interface Written {
  /** The language of the kernel that steps were last written for. */
  language?: string;
  /** The names of the steps, by topic. */
  steps: Record<string, string[] | undefined>;
}

export function readWritten(folder: string): Written {
  const file = path.join(folder, WRITTEN_NAME);
  if (!hasEntry(file)) return { steps: {} };
  const [name, source] = [displayPath(file), readText(file)];
  const locationOf = (key: string): string => `${name}:${lineOfKey(source, key)}`;
  const readers = { language: read.text, steps: read.table };
  type Keys = { language: string; steps: JsonObject };
  const { language, steps = {} } = read.readAll<Keys>("key", readers, parseToml(source, name), locationOf);
  // A later golden may have written topics that this release does not know, so any topic is accepted.
  const topicReaders = Object.fromEntries(Object.keys(steps).map((topic) => [topic, read.texts]));
  return { language, steps: read.readAll<Record<string, string[]>>("topic", topicReaders, steps, locationOf) };
}

/** Lists these steps as the steps of the topic. The file is left alone if it lists them already. */
export function noteWritten(folder: string, language: string, topic: string, names: string[]): void {
  const old = readWritten(folder);
  if (old.language === language && canonical(old.steps[topic] ?? null) === canonical(names)) return;
  const steps = { ...old.steps, [topic]: names };
  const lists = Object.keys(steps)
    .sort()
    .map((each) => `${quoted(each)} = [\n${(steps[each] ?? []).map((name) => `  ${quoted(name)},\n`).join("")}]\n`);
  const text = `${HEAD}language = ${quoted(language)}\n\n[steps]\n${lists.join("")}`;
  writeAtomic(path.join(folder, WRITTEN_NAME), text, true);
}

/** A string of TOML is a string of JSON in which DEL is escaped too. */
const quoted = (text: string): string => JSON.stringify(text).replaceAll("\x7f", "\\u007f");
