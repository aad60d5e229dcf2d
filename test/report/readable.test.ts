import { expect, test } from "vitest";
import { inBrowser, withPage } from "../support/browser.ts";
import { faulty, settingsOf, withKernel } from "../support/kernels.ts";
import { project } from "../support/project.ts";
import { upgraded } from "../support/upgrade.ts";

const shows = (data) => ["display_data", { data, metadata: {} }];
const BASE64 = /[A-Za-z0-9+/]{40}/;

test("one value in two MIME types is one change, with the plain text first", async () => {
  const table = (value) => [shows({ "text/html": `<td>${value}</td>`, "text/plain": `total ${value}` })];
  const p = await upgraded({ a: table(1) }, { a: table(2) });
  const { stdout } = await p.exits(1, "run", "--reporter", "html=r.html", "--reporter", "markdown=r.md");
  expect(stdout).toMatch(/text\/plain changed {2}\[[\s\S]*\+ total 2[\s\S]*and in text\/html:[\s\S]*\+ <td>2/);
  expect(p.read("r.html").match(/id="change-/g)).toHaveLength(1);
  expect(p.read("r.md").match(/^#### .*/gm)).toEqual(["#### `speaks`"]);
  const [command, ...others] = (await p.exits(0, "review")).stdout.match(/(?<=^golden )approve.*/gm);
  expect(others).toEqual([]);
  await p.exits(0, ...command.split(" "));
  await p.exits(0, "run");
});

test("a line that is added behind a text with no final newline is the only changed line", async () => {
  const p = await upgraded({ a: [shows({ "text/plain": "one" })] }, { a: [shows({ "text/plain": "one\ntwo" })] });
  expect((await p.exits(1, "run")).stdout).toMatch(/changed .*\n {4}│ one\n {4}\+ two\n/);
});

test("encoded arrays are shown as numbers, and other base64 by type and size", async () => {
  const base64 = (...parts) =>
    Buffer.concat(parts.map((part) => Buffer.from(part.buffer ?? part, "latin1"))).toString("base64");
  const npy = "\x93NUMPY\x01\0\0\0{'descr': '<i2', 'shape': (2,), }\n";
  const all = (n) => {
    const blob = base64(Uint8Array.from({ length: 3000 }, (_, at) => at * n));
    const plotly = { dtype: "f8", bdata: base64(Float64Array.of(1.5, n + 0.25)) };
    return [
      shows({ "application/vnd.plotly.v1+json": { y: plotly } }),
      shows({ "application/json": { __ndarray__: base64(Int32Array.of(-n)), dtype: "int32", shape: [1] } }),
      shows({ "application/octet-stream": base64(npy, Int16Array.of(7, n * 111)) }),
      shows({
        "text/html": `<script>plot(${JSON.stringify(plotly)})</script><audio src="data:audio/wav;base64,${blob}">`,
      }),
      shows({ "application/pdf": blob }),
      ["stream", { name: "stdout", text: `${blob}\n` }],
      ...(n === 2 ? [["new_message", { data: { "image/png": blob } }]] : []),
    ];
  };
  const p = await upgraded({ a: all(1) }, { a: all(2) });
  const { all: said } = await p.exits(1, "run", "--verbose");
  for (const text of [
    "[1.5, 2.25]",
    "[-2]",
    "7, 222",
    '"values":[1.5,2.25]',
    "audio/wav, 3.0 kB",
    "application/pdf, 3.0 kB",
  ]) {
    expect(said).toContain(text);
  }
  const reports = await p.exits(
    1,
    "diff",
    "--full",
    "--reporter",
    "markdown",
    "--reporter",
    "junit=j",
    "--reporter",
    "html=h",
  );
  const html = p
    .read("h")
    .split("<body")[1]
    .replace(/src="data:[^"]*"/g, "");
  for (const report of [said, reports.all, p.read("j"), html]) expect(report).not.toMatch(BASE64);
});

test("diff writes what is pending as a report, and starts no kernel", async () => {
  const p = await upgraded({ a: [shows({ "text/plain": "old" })] }, { a: [shows({ "text/plain": "new" })] });
  await p.exits(1, "run");
  p.write({ "golden.toml": faulty("", "exit") });
  await p.exits(1, "diff", "--reporter", "html=changes.html");
  expect(p.read("changes.html")).toContain("<ins>new</ins>");
});

const withBoth = withKernel("python3") === test ? inBrowser : test.skip;

withBoth("a changed JPEG and GIF say how to see them, and the report has both before and after", async () => {
  const cell = (type) => `# %% a ${type}
file = io.BytesIO(); Image.new("RGB", (30, 20), os.environ["COLOUR"]).save(file, "${type}")
display({"image/${type}": base64.b64encode(file.getvalue()).decode()}, raw=True)\n`;
  const setup = 'setup = "import base64, io, os; from PIL import Image"';
  const p = project({ "golden.toml": settingsOf("python3") + setup, "a.input": cell("jpeg") + cell("gif") });
  await p.exits(0, "run", "--update", { env: { COLOUR: "red" } });
  const { stdout } = await p.exits(1, "run", { env: { COLOUR: "blue" } });
  expect(stdout).not.toMatch(BASE64);
  const [command] = stdout.match(/(?<=to see the picture: golden ).*/);
  await p.exits(1, ...command.split(" "));
  await withPage(p.at("changes.html"), async (page) => {
    const cards = page.locator("[id^=change-]");
    expect(await cards.locator("summary b").allTextContents()).toEqual(["a jpeg", "a gif"]);
    expect(await cards.locator("img").evaluateAll((all) => all.map((image) => image.naturalWidth))).toEqual([
      30, 30, 30, 30,
    ]);
  });
});
