import { expect, test } from "vitest";
import { isLayout } from "../../../src/judge/compare/layout.ts";
import { settingsOf, withKernel } from "../../support/kernels.ts";
import { project } from "../../support/project.ts";

/** Whether replacing `from` by `to` in one type of a bundle is only layout. */
function isLayoutEdit(data, mime, from, to) {
  const [before, after] = [data[mime], data[mime].replaceAll(from, to)];
  expect(after).not.toBe(before);
  const path = ["content", "data", mime];
  return isLayout({ path, before, after }, { content: { data } }, { content: { data: { ...data, [mime]: after } } });
}

withKernel("python3")("a datum of an Altair chart or a folium map is a value, and a release is layout", async () => {
  const input = `# %%
import altair as alt, folium
alt.Chart(alt.Data(values=[{"id": "north", "y": 7.25}])).mark_bar().encode(x="id:N", y="y:Q")
# %%
folium.Map([1, 2]).add_child(folium.Marker([5, 7.25], tooltip="north"))`;
  const p = project({ "golden.toml": settingsOf("python3"), "a.input": input });
  await p.exits(0, "run", "-u", "--repeat", "1");
  for (const { iopub } of p.json("a.expected").steps) {
    const { data } = iopub.find(({ msg_type }) => msg_type === "execute_result").content;
    const bundle = { ...data, "text/html": [data["text/html"]].flat().join("") };
    const edits = [
      ["7.25", "-7.25"],
      ["north", "south"],
      [/\d+\.\d+\.\d+/g, "99.0.0"],
      [/\bvar /g, "let "],
      ["100%", "90%"],
    ];
    expect(edits.map((edit) => isLayoutEdit(bundle, "text/html", ...edit))).toEqual([false, false, true, true, true]);
  }
});

const ROOT = '{"id":"p1008","attributes":{"name":"Row00264","data":{"entries":[["y",[5,777]]]},"text":"}\\""}}';
const BOKEH = `const docs_json = {"<id-4>":{"version":"3.9.2","roots":[${ROOT}]}};\nsetInterval(embed, 10);`;

test.each([
  ["application/javascript", BOKEH, {}],
  ["text/html", `<script>${BOKEH}</script>`, { "text/plain": ":Curve   [x]   (y)" }],
])("a datum of a Bokeh chart in %s is a value", (mime, text, plain) => {
  const edits = [
    ["777", "778"],
    ["777", "<n>"],
    ["3.9.2", "3.10.0"],
    ["p1008", "p1010"],
    ["00264", "00270"],
    ["10);", "25);"],
  ];
  const verdicts = edits.map((edit) => isLayoutEdit({ ...plain, [mime]: text }, mime, ...edit));
  expect(verdicts).toEqual([false, false, true, true, true, true]);
});

test.each([
  [false, { "application/javascript": "draw(1)" }],
  [false, { "text/html": '<script>draw("a\\"", "http://a/1.csv")</script>' }],
  [false, { "text/html": '<audio><source src="data:audio/wav;base64,AAA1"></audio>' }],
  [false, { "text/html": '<svg><rect height="1"/></svg>' }],
  [true, { "application/javascript": "draw() // since 1" }],
  [true, { "application/javascript": "wait(1)", "application/vnd.bokehjs_load.v0+json": "" }],
  [true, { "text/html": "<script>/**\n* plotly.js v3.0.0\n*/ f(1)</script>" }],
  [true, { "text/html": "<script>fold(1)</script>", "text/plain": "Ridge()" }],
])("layout is %s for another number in %j", (wanted, data) => {
  expect(isLayoutEdit(data, Object.keys(data)[0], "1", "2")).toBe(wanted);
});
