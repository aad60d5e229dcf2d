import { isObject, type JsonObject } from "../../jupyter/protocol/json.js";
import type { ObjectSpan } from "../../jupyter/protocol/json-parse.js";
import { mergedValue, type StepEdit } from "../edit-value.js";
import { readNotebook } from "./read.js";
import { layoutOf, type Members, type Splice, spliced, withMembers } from "./splice.js";

/**
 * Adds options under the key `golden`, in a cell's metadata or the notebook's. The rest of the text stays as it was.
 */
export function withCellOptions(text: string, name: string, edits: StepEdit[]): string {
  const notebook = readNotebook(text, name);
  const layout = layoutOf(text);
  const splices = edits.flatMap(({ cell = 0, options }) => {
    const json = notebook.cells[cell - 1]?.json ?? notebook.json;
    const { metadata } = json;
    const golden = isObject(metadata) ? metadata.golden : undefined;
    const values: Members = new Map(options);
    const into = (object: JsonObject, members: Members): Splice[] =>
      withMembers(text, notebook.spans.get(object) as ObjectSpan, members, layout, mergedValue);
    if (isObject(golden)) return into(golden, values);
    const underGolden: Members = new Map([["golden", values]]);
    return isObject(metadata) ? into(metadata, underGolden) : into(json, new Map([["metadata", underGolden]]));
  });
  return spliced(text, splices);
}
