// Writes options into a text notebook, under the key `golden` in a cell's options or in the front matter.
import { UsageError } from "../../../base/errors.js";
import { lineAt } from "../../../base/words.js";
import type { StepEdit } from "../../edit-value.js";
import { AS_PYYAML, loadYaml } from "../yaml.js";
import type { YamlLines } from "./document.js";
import { readTextNotebook } from "./read.js";

/**
 * Adds the options, and leaves every line that does not belong to `golden` as it was. An expression in a sentence has
 * no place for options, and an included file is not the case's own, so their edits are left out.
 */
export function withTextOptions(text: string, name: string, edits: StepEdit[]): string {
  const { cells, frontMatter } = readTextNotebook(text.replace(/\r\n?/g, "\n"), name);
  const lineEnd = /\r\n|\r|\n/.exec(text)?.[0] ?? "\n";
  const lines = text.split(/(?<=\n|\r(?!\n))/);
  const splices = edits.flatMap(({ line, cell = 0, options }) => {
    const yaml = line === undefined ? frontMatter : cells[cell - 1]?.yaml;
    return yaml ? spliceFor(yaml, options, name) : [];
  });
  for (const { from, count, put } of splices.sort((a, b) => b.from - a.from))
    lines.splice(from, count, ...put.map((line) => line + lineEnd));
  return lines.join("");
}

/** Replaces `count` lines of the file, from the index `from` on. */
interface Splice {
  from: number;
  count: number;
  put: string[];
}

const ON_ONE_LINE = { lineWidth: 0, flowCollectionPadding: false, doubleQuotedAsJSON: true };

function spliceFor(yaml: YamlLines, options: StepEdit["options"], name: string): Splice {
  const { from, lines, prefix, suffix = "", frame } = yaml;
  const { parseDocument, isMap, isNode, isScalar, isSeq } = loadYaml();
  const text = lines.join("\n");
  const { contents } = parseDocument(text, AS_PYYAML);
  const refusal = new UsageError(
    `${name}:${from + 1}: --fix cannot add to these options; write each on its own line, as "name: value"`,
  );
  if (contents && (!isMap(contents) || contents.flow)) throw refusal;
  const pair = contents?.items.findLast(({ key }) => isScalar(key) && key.value === "golden");
  const first = pair ? lineAt(text, pair.key.range[0]) - 1 : lines.length;
  const end = pair
    ? text
        .slice(0, (pair.value ?? pair.key).range[1])
        .trimEnd()
        .split("\n").length
    : first;

  const [indent = ""] = /^ */.exec(lines.find((line) => /^\s*[^\s#]/.test(line)) ?? "") ?? [];
  const document = parseDocument(pair ? lines.slice(first, end).join("\n") : "golden: {}");
  if (!isMap(document.get("golden"))) throw refusal;
  for (const [key, json] of options) {
    const [old, value] = [document.getIn(["golden", key]), parseDocument(json).contents];
    if (isSeq(old) && isSeq(value)) old.items.push(...value.items);
    else if (isNode(value)) document.setIn(["golden", key], value);
  }
  const written = document.toString(ON_ONE_LINE).trimEnd().split("\n");
  const put = [
    ...(frame?.before ?? []),
    ...written.map((line) => prefix + indent + line + suffix),
    ...(frame?.after ?? []),
  ];
  return { from: from + first, count: end - first, put };
}
