import fc from "fast-check";
import { expect, test } from "vitest";
import { replaceIn } from "../../../src/case/scrub/replace.ts";
import { escapePlaceholders, fillPlaceholders } from "../../../src/case/transcript/placeholders.ts";
import { canonical } from "../../../src/jupyter/protocol/json.ts";
import {
  display,
  entry,
  NOW,
  normalized,
  normalizedText,
  SEEDED,
  status,
  stepOf,
  stream,
} from "../../support/transcripts.ts";

const HEX = "d41d8cd98f004204a9800998ecf8427e";
const UUID = "0b5e8f4e-8a3c-4f0e-9d5c-1c2b3a4d5e6f";
const ALL_NOISE = { isNoise: () => true };
const iopubOf = (iopub, settings, context) => normalized([stepOf(iopub)], settings, context)[0].iopub;

test.each([
  [`${UUID} x_${UUID.replaceAll("-", "_")} ${UUID}`, "<id-1> x_<id-2> <id-1>"],
  [`map_${HEX} c-${HEX.slice(16)}.js`, "map_<id-1> c-<id-2>.js"],
  ["V1StGXR8_Z5jdHi6B-myT iK7TQ2ZP0M4XW9A1BCDEF", "<id-1> <id-2>"],
  ["key=q83vEjRWeJq8+/7cuph2VA==", "key=<id-1>"],
  ['<div id="gt-kqzvw"><style>#gt-kqzvw {}</style>', '<div id="gt-<id-1>"><style>#gt-<id-1> {}</style>'],
  ["<Foo at 0x1a2b3c0> Foo@1b6d3586", "<Foo at <address>> Foo@<address>"],
])("%j is noise only by evidence", (text, numbered) => {
  expect(normalizedText(text)).toBe(text);
  expect(normalizedText(text, ALL_NOISE)).toBe(numbered);
  expect(normalizedText(text, { ...ALL_NOISE, keep: ["ids", "addresses"] })).toBe(text);
});

test.each([
  "0.8444218515250481 1.2345678901234567e-05 12345678901234567.5",
  "0000000000000000 GATTACAGATTACAGATTACA 0xdeadbeef",
  `data:image/png;base64,${`${HEX}+/`.repeat(20)}`,
])("%j holds no token", (text) => {
  expect(normalizedText(text, ALL_NOISE)).toBe(text);
});

test("tokens and the protocol's ids are numbered in one row", () => {
  const iopub = [stream(`${HEX} ${UUID}`), { ...status("idle"), metadata: { engine: UUID } }];
  expect(iopubOf(iopub, ALL_NOISE)).toMatchObject([
    { content: { text: "<id-1> <id-2>" } },
    { metadata: { engine: "<id-2>" } },
  ]);
});

test("a scrub can take a token whole, and never cuts one to pieces", () => {
  const scrubbed = (text, ...scrub) => normalizedText(text, { ...ALL_NOISE, scrub });
  expect(scrubbed(`sk-${HEX}`, ["sk-\\w+", "<key>"])).toBe("<key>");
  expect(scrubbed("0.8444218515250481", ["(?<=\\.\\d{3})\\d+", ""])).toBe("0.844");
  expect(scrubbed(HEX, ["(?<=^.{4})\\w+", "..."])).toBe("d41d...");
  expect(scrubbed(`7 ${HEX} ${UUID} 8`, ["(\\d)\\d*", "[$1]"])).toBe("[7] <id-1> <id-2> [8]");
});

test("a replacement means the same beside a token as anywhere", () => {
  const replacement = fc.array(fc.constantFrom("$", "1", "2", "0", "&", "`", "'", "<", "x", ">"), { maxLength: 6 });
  const same = (pattern, parts) => {
    const batch = { scrub: [pattern, parts.join("")], texts: ["zyw ID zw"] };
    expect(replaceIn({ ...batch, ids: "ID" })).toEqual(replaceIn(batch));
  };
  fc.assert(fc.property(fc.constantFrom("z(y)?", "(?<x>z)(y)?", "w"), replacement, same), { ...SEEDED, numRuns: 2000 });
});

test("a scrub leaves the protocol's words, and reaches the keys of the user's data", () => {
  const iopub = [status("busy"), stream("word"), display({ "application/json": { status: "ok", other: 1 } })];
  const reply = { ...entry("execute_reply", { status: "ok" }), metadata: { status: "ok" } };
  const [step] = normalized([stepOf(iopub, { reply })], { scrub: [["^\\w+$", "W"]] });
  expect(step.reply).toEqual(reply);
  expect(step.iopub).toEqual([status("busy"), stream("W"), display({ "application/json": { W: "W", "W (2)": 1 } })]);
});

test("ignoring a message type leaves the field of that name", () => {
  const step = stepOf([status("busy")], { reply: entry("is_complete_reply", { status: "invalid" }) });
  expect(normalized([step], { ignore: ["status"] })[0]).toMatchObject({ iopub: [], reply: step.reply });
  expect(normalized([step], { ignore: ["content.status"] })[0].reply.content).toEqual({});
});

test("a moment keeps its kind", () => {
  const data = { number: NOW / 1000, digits: String(NOW / 1000), ms: NOW };
  expect(iopubOf([entry("x", data)])[0].content).toEqual({
    number: "<time:s:number>",
    digits: "<time:s>",
    ms: "<time:ms:number>",
  });
});

test("a kernel's own placeholders are escaped, in keys too, and come back whole", () => {
  const [{ content }] = iopubOf([entry("x", { "<time>": "<time>1815</time> <id-1>", "<!time>": "<b>" })]);
  expect(content).toEqual({ "<!time>": "<!time>1815</time> <!id-1>", "<!!time>": "<b>" });
  const text = fc
    .array(fc.constantFrom("<", "!", ">", "time", ":s", "id-1", "n", "<time>"))
    .map((parts) => parts.join(""));
  const comesBack = (each) => void expect(fillPlaceholders(escapePlaceholders(each), true, () => "filled")).toBe(each);
  fc.assert(fc.property(text, comesBack), { ...SEEDED, numRuns: 2000 });
});

const clear = () => entry("clear_output", { wait: true });
const update = (text) => ({
  ...display({ "text/plain": text }, { transient: { display_id: HEX } }),
  msg_type: "update_display_data",
});
const state = (comm_id, values) => entry("comm_msg", { comm_id, data: { method: "update", state: values } });
const opens = (comm_id, _model_name) => entry("comm_open", { comm_id, data: { state: { _model_name } } });

test.each([
  ["updates", (text) => [update(text)]],
  ["frames after a clear", (text) => [clear(), stream(text)]],
  ["frames before a clear", (text) => [stream(text), clear()]],
  [
    "frames in an Output widget",
    (text) => [state("o", { msg_id: "m" }), clear(), stream(text), state("o", { msg_id: "" })],
  ],
  ["a label's values", (text) => [state("label", { value: text })]],
])("of %s the last state counts", (_, draw) => {
  const after = (texts, settings) =>
    canonical(iopubOf([opens("label", "LabelModel"), ...texts.flatMap(draw)], settings));
  expect(after(["1", "done"])).toBe(after(["2", "3", "4", "done"]));
  expect(after(["1", "done"])).not.toBe(after(["1", "failed"]));
  expect(after(["1", "done"], { keep: ["progress"] })).not.toBe(after(["2", "done"], { keep: ["progress"] }));
});

test("one clear, a slider's values, and what an Output widget's clears cannot reach all stay", () => {
  const captured = (text) => [state("o", { msg_id: "m" }), clear(), stream(text), state("o", { msg_id: "" })];
  const iopub = [stream("cell"), ...captured("a"), ...captured("b"), clear(), opens("s", "IntSliderModel")];
  const text = canonical(iopubOf([...iopub, state("s", { value: 11 }), state("s", { value: 22 })]));
  expect(text).toMatch(/"cell".*"b".*11.*22/);
});

test("a PDF loses its dates and ids, and keeps its length", () => {
  const pdf = (date, id, title) =>
    Buffer.from(`%PDF-1.4 /CreationDate (D:${date}Z) /Title (${title}) /ID [<${id}> <${id}>]`);
  const cleaned = (...args) =>
    iopubOf([display({ "application/pdf": pdf(...args).toString("base64") })])[0].content.data["application/pdf"];
  expect(cleaned("20300506070809", HEX, "a")).toBe(pdf("0".repeat(14), "0".repeat(32), "a").toString("base64"));
});
