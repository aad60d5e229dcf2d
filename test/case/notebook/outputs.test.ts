import { expect, test } from "vitest";
import { withOutputs } from "../../../src/case/notebook/outputs.ts";
import { parseJson } from "../../../src/jupyter/protocol/json-parse.ts";

const stream = (text) => ({ name: "stdout", output_type: "stream", text });
const result = (count) => ({
  data: { "text/plain": ["1"] },
  execution_count: count,
  metadata: {},
  output_type: "execute_result",
});
const cell = (execution_count, outputs = []) => ({
  cell_type: "code",
  execution_count,
  metadata: {},
  outputs,
  source: ["é"],
});
const notebook = (cells, metadata = {}) => ({ cells, metadata, nbformat: 4, nbformat_minor: 0 });
const written = (before, runs, widgets = {}) =>
  JSON.parse(withOutputs(Buffer.from(JSON.stringify(before, null, 1)), "n.ipynb", runs, widgets).toString());

const jupyters = (json) => `${JSON.stringify(json, null, 1)}\n`;
const reversed = (_, value) =>
  value?.constructor === Object ? Object.fromEntries(Object.entries(value).reverse()) : value;
const ascii = (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;

test.each([
  ["Jupyter's", jupyters],
  ["tabs", (json) => JSON.stringify(json, null, "\t")],
  ["four spaces and CRLF", (json) => JSON.stringify(json, null, 4).replaceAll("\n", "\r\n")],
  ["CR", (json) => jupyters(json).replaceAll("\n", "\r")],
  ["a blank line at the top", (json) => jupyters(json).replace("{", "{ \n   ")],
  ["one line", (json) => JSON.stringify(json)],
  ["one line with spaces", (json) => JSON.stringify(json).replace(/[,:]/g, "$& ")],
  ["escapes", (json) => jupyters(json).replace(/[^\0-\x7f]/g, ascii)],
  ["a byte-order mark", (json) => `\ufeff${jupyters(json)}`],
  ["UTF-16", (json) => Buffer.from(`\ufeff${jupyters(json)}`, "utf16le")],
  ["another order of keys", (json) => JSON.stringify(json, reversed, 2)],
  [
    "whole texts",
    (json) => JSON.stringify(json, (key, value) => (/source|text$/.test(key) ? value.join("") : value), 1),
  ],
])("a notebook in the manner of %s gets its outputs in that manner", (_, save) => {
  const around = (lines) => Buffer.from(save(notebook([cell(1, [result(1)]), cell(2, [stream(lines)]), cell(3)])));
  const runs = [{ cell: 1 }, { cell: 2, outputs: [stream("ü😀\n50%\r100%\r\nend")] }, { cell: 3, outputs: [] }];
  const updated = withOutputs(around(["old"]), "n.ipynb", runs, {});
  expect(updated.toString("latin1")).toBe(around(["ü😀\n", "50%\r", "100%\r\n", "end"]).toString("latin1"));
});

test("numbers keep their digits, in the new outputs and in the rest", () => {
  const numbers = "[1.0,9007199254740993,1e-07,-0.0]";
  const data = { "application/json": parseJson(numbers) };
  const before = JSON.stringify(notebook([cell(1)], { n: "N" })).replace('"N"', numbers);
  const runs = [{ cell: 1, outputs: [{ output_type: "display_data", metadata: {}, data }] }];
  expect(withOutputs(Buffer.from(before), "n.ipynb", runs, {}).toString()).toBe(
    before.replace(
      '"outputs":[]',
      `"outputs":[{"data":{"application/json":${numbers}},"metadata":{},"output_type":"display_data"}]`,
    ),
  );
});

test.each([
  [
    [5, 6, 9],
    [5, 6, 9],
  ],
  [
    [1, null, 2, 3],
    [1, 2, 3, 4],
  ],
  [
    [10, null, 20],
    [10, 11, 20],
  ],
  [
    [1, 2, 50, 4, 5],
    [1, 2, 3, 4, 5],
  ],
  [
    [null, 7, null],
    [null, 7, null],
  ],
])("when the second cell is rewritten, the counts %j become %j", (before, after) => {
  const runs = before.map((_, at) => ({ cell: at + 1, outputs: at === 1 ? [result(null)] : undefined }));
  const { cells } = written(notebook(before.map((count) => cell(count, [result(count)]))), runs);
  expect(cells).toEqual(after.map((count) => cell(count, [result(count)])));
});

test("the saved state of widgets follows the cells that are rewritten", () => {
  const TYPE = "application/vnd.jupyter.widget-state+json";
  const view = (model_id) => ({
    data: { "application/vnd.jupyter.widget-view+json": { model_id } },
    metadata: {},
    output_type: "display_data",
  });
  const model = (...parts) => ({ state: { children: parts.map((id) => `IPY_MODEL_${id}`) } });
  const widgets = { now: model("part"), part: model(), link: model("now"), unshown: model() };
  const runs = [{ cell: 1, outputs: [view("now")] }, { cell: 2 }];
  const stateAfter = (cells, metadata) =>
    written(notebook(cells, metadata), runs, widgets).metadata.widgets?.[TYPE].state;

  const shown = [cell(1, [view("old")]), cell(2, [view("kept")])];
  const state = { kept: model(), old: model("oldPart"), oldPart: model() };
  expect(Object.keys(stateAfter(shown, { widgets: { [TYPE]: { state } } }))).toEqual(["kept", "link", "now", "part"]);
  expect(Object.keys(stateAfter([cell(1), cell(2)]))).toEqual(["link", "now", "part"]);
  expect(stateAfter(shown)).toBeUndefined();
});
