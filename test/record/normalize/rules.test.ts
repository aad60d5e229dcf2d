import { PNG } from "pngjs";
import { expect, test } from "vitest";
import { parseJson } from "../../../src/jupyter/protocol/json-parse.ts";
import { display, entry, NOW, normalized, normalizedText, status, stepOf, stream } from "../../support/transcripts.ts";

const UUID = "0b5e8f4e-8a3c-4f0e-9d5c-1c2b3a4d5e6f";

test.each([
  ["ansi", "\x1b[1;31ma\x1b[0m\x1b[?2004l\x1b]0;title\x07", "a"],
  ["redraws", "\r1/3\r   \r\n  \r\n", "\n  \n"],
  ["redraws", "12345\rab\r\nxy\bz", "ab345\nxz"],
  [
    "paths",
    "/home/ada/my work/golden/a.py ~/my work/golden file:///home/ada/my%20work/golden",
    "<case>/a.py <case> file://<case>",
  ],
  ["paths", "<pre>/home/ada/x</pre>", "<pre><home>/x</pre>"],
  ["paths", "/tmp/golden-a1/1/tmp/ipykernel_41/17.py /var/t/xpython_9/1.py", "<cells>/17.py <cells>/1.py"],
  ["paths", "/tmp/golden-a1/1/tmp/RtmpAb12Cd/file1a2b3c4d5e", "<tmp>/<random>/<random>"],
  [
    "paths",
    "File ~/.venv/lib/python3.12/a.py, /home/ada/e/lib/python3.9/b.py",
    "File <prefix>/lib/python3/a.py, <prefix>/lib/python3/b.py",
  ],
  ["redraws", "waiting...\r\x1b[2Kdone", "done"],
  ["redraws", "one\ntwo\n\x1b[2Auno\x1b[K\n\x1b[2Gx\x1b[3Cy\n", "uno\ntxo  y\n"],
  ["redraws", "old\nscreen\x1b[2J\x1b[Hnew", "new"],
  ["redraws", "a\nb\nc\x1b[2F\x1b[Jz", "z"],
  ["redraws", "🐍🐍🐍\ra\n🐍\bb", "a🐍🐍\nb"],
  [
    "pids",
    "(node:4321) Warning (pid=4321) /x/any_kernel_4321/1.py",
    "(node:<pid>) Warning (pid=<pid>) /x/any_kernel_<pid>/1.py",
  ],
  ["pids", "ruby[4321]: x ==4321== R[4321:77] y", "ruby[<pid>]: x ==<pid>== R[<pid>:77] y"],
  [
    "addresses",
    "java.lang.Object@6c24912e [I@1b6d358 file (0x7f0011223344)",
    "java.lang.Object@<address> [I@<address> file (<address>)",
  ],
  [
    "addresses",
    "<td>&lt;function &lt;lambda&gt; at 0x7f00112...</td>",
    "<td>&lt;function &lt;lambda&gt; at <address>...</td>",
  ],
  ["timings", "\u20073/3\u2007[00:01&lt;00:00,\u2007\u20072.00it/s]", "\u20073/3\u2007[<timing>]"],
  ["timestamps", "2030-05-06T07:08:10.123Z, 2030-05-06 09:08:09+02:00, 2030-05-06 07:08", "<time>, <time>, <time>"],
  ["timestamps", "Mon May  6 07:08:09 UTC 2030; Mon, 06 May 2030 07:08:09 GMT", "<time:ctime>; <time:http> GMT"],
  [
    "timestamps",
    `datetime(2030, 5, 6, 7, 8, 9, 12) ${NOW / 1000}.25 ${NOW}`,
    "datetime(<time:fields>) <time:s> <time:ms>",
  ],
  [
    "addresses",
    "<function f at 0x7f0011223344> <environment: 0x55d0c8a1b2c8>",
    "<function f at <address>> <environment: <address>>",
  ],
  [
    "timings",
    "CPU times: user 1min 2s, sys: 0 ns, total: 3.5 μs\nCompiler : 0.12 s\nWall time: 4 ms\n",
    "CPU times: user <timing>, sys: <timing>, total: <timing>\nWall time: <timing>\n",
  ],
  [
    "timings",
    "9.1 ns ± 0.2 ns per loop (mean ± std. dev. of 7 runs, 100,000 loops each)",
    "<timing> ± <timing> per loop (mean ± std. dev. of 7 runs, <n> loops each)",
  ],
  [
    "timings",
    "100%|███| 5/5 [00:01<00:00,  1.20s/it, loss=3]  \n7it [00:00, 9.1kit/s]",
    "100%|<bar>| 5/5 [<timing>, loss=3]\n7it [<timing>]",
  ],
])("%s: %j", (rule, text, expected) => {
  expect(normalizedText(text)).toBe(expected);
  expect(normalizedText(text, { keep: [rule, "ansi"] })).toBe(text);
});

test.each([
  "2030-05-06T07:08:30Z 2030-05-06T07:08:09+01:00",
  `cell/${NOW / 1000}.py 1500000000`,
  "mask 0xdeadbeef, mapped at 0x7f0011223344, <b>0x7f0011223344</b>",
  "d41d8cd98f004204a9800998ecf8427e 886313e1-3b8a-5372-9b90-0c9aee199e5d",
  "/home/adam /srv/home/ada https://example.org/lib/python3.9/x /lib/python3.9/",
  "took 3 ms, 5/5 [done] ",
  "[11:30, 120 km/h] 5 km [11:30, 120 m/s]",
  "<p>Vector table at 0x08001000</p> <p>Table at 0x7f0011223344</p>",
  "ada.Lovelace@cafe.example 4321 [4321] (node:4322) 14321/",
  "**/home/ada {x}/home/ada http://home/ada",
])("%j stays", (text) => {
  expect(normalizedText(text)).toBe(text);
});

test("an id or a path that the case itself holds stays", () => {
  const text = `${UUID} /home/ada/x`;
  for (const format of [1, 2]) expect(normalizedText(text, { format }, { caseText: text })).toBe(text);
});

test("a folder that the .expected holds as text stays, unless it has the placeholder too", () => {
  expect(normalizedText("/home/ada", {}, { expectedText: '"/home/ada"' })).toBe("/home/ada");
  expect(normalizedText("/home/ada", {}, { expectedText: '"/home/ada <home>"' })).toBe("<home>");
});

test("comm and display ids are numbered across steps, wherever they recur", () => {
  const [comm, shown] = ["a".repeat(32), "b".repeat(32)];
  const steps = normalized([
    stepOf([display({ "text/plain": `IPY_MODEL_${comm}` }, { transient: { display_id: shown } })]),
    stepOf([entry("comm_open", { comm_id: comm }), entry("comm_open", { comm_id: "7" }), stream("7")]),
  ]);
  expect(steps.flatMap(({ iopub }) => iopub.map(({ content }) => content))).toMatchObject([
    { data: { "text/plain": "IPY_MODEL_<comm-1>" }, transient: { display_id: "<display-1>" } },
    { comm_id: "<comm-1>" },
    { comm_id: "<comm-2>" },
    { text: "7" },
  ]);
});

test("streams are joined and ordered, but never across other output", () => {
  const [result, shown] = [entry("execute_result", {}), display({})];
  const iopub = [
    stream("e", "stderr"),
    stream("a"),
    stream(""),
    shown,
    stream("b"),
    result,
    stream("c"),
    status("idle"),
  ];
  expect(normalized([stepOf(iopub)])[0].iopub).toEqual([
    stream("a"),
    stream("e", "stderr"),
    shown,
    stream("bc"),
    result,
    status("idle"),
  ]);
});

test("a PNG loses its metadata, and an SVG its date and generated ids", () => {
  const png = PNG.sync.write(new PNG({ width: 1, height: 1 }));
  const tagged = Buffer.concat([png.subarray(0, 33), Buffer.from("\0\0\0\x02tEXthiCRC!"), png.subarray(33)]);
  const svg = '<svg><dc:date>2001</dc:date><a id="p0123456789" b="url(#p0123456789)" id="axes_1"/></svg>';
  const [step] = normalized([
    stepOf([display({ "image/png": `${tagged.toString("base64")}\n`, "image/svg+xml": svg })]),
  ]);
  expect(step.iopub[0].content.data).toEqual({
    "image/png": png.toString("base64"),
    "image/svg+xml": '<svg><dc:date/><a id="svg-id-1" b="url(#svg-id-1)" id="axes_1"/></svg>',
  });
});

test.each([
  ["stderr", '"stderr"'],
  ["display_data", '"display_data"'],
  ["image/png", "image/png"],
  ["content.data.application/vnd.a.b+json.pid", '"pid"'],
  ["display_data.content.data.*.pid", '"pid"'],
  ["reply.metadata.started", '"metadata":{"started"'],
  ["execution_count", '"execution_count"'],
])("ignore %s", (name, gone) => {
  const data = { "image/png": "", "application/vnd.a.b+json": { pid: 1 } };
  const reply = { ...entry("execute_reply", { execution_count: 1, status: "ok" }), metadata: { started: "x" } };
  const steps = [stepOf([stream("kept"), stream("e", "stderr"), display(data)], { reply })];
  expect(JSON.stringify(normalized(steps))).toContain(gone);
  const result = JSON.stringify(normalized(steps, { ignore: [name] }));
  expect(result).not.toContain(gone);
  expect(result).toMatch(/"kept".*"ok"/);
});

test("digits rounds decimals in text and JSON, and leaves whole numbers and versions", () => {
  expect(normalizedText("3.14159 0.99999 1.23456e-9 123456 3.11.7.", { digits: 3 })).toBe(
    "3.14 1.0 1.23e-9 123456 3.11.7.",
  );
  const [step] = normalized([stepOf([entry("x", parseJson("[-2.71828, 9223372036854775809]"))])], { digits: 3 });
  expect(step.iopub[0].content).toEqual(parseJson("[-2.72, 9223372036854775809]"));
});

test("an ignored item of a list is blanked, and keeps its place", () => {
  const [step] = normalized(
    [
      stepOf([
        entry("x", {
          rows: [
            [7, "a"],
            [8, "b"],
          ],
        }),
      ]),
    ],
    { ignore: ["rows.*.0"] },
  );
  expect(step.iopub[0].content.rows).toEqual([
    [0, "a"],
    [0, "b"],
  ]);
});

test.each([
  ["a repr", "<Task pending name='Task-30' coro=<f()>>", "", "<Task pending name='Task-<id-1>' coro=<f()>>"],
  [
    "a name that the case asks for",
    "Task-30 Task-31 Task-30",
    "task.get_name()",
    "Task-<id-1> Task-<id-2> Task-<id-1>",
  ],
  ["a row of data", "Task-30,done", "import asyncio", "Task-30,done"],
  ["a name that the case gives", "Task-30", 'create_task(f(), name=f"Task-{n}").get_name()', "Task-30"],
])("asyncio's count of tasks in %s", (_, text, caseText, wanted) => {
  expect(normalizedText(text, {}, { caseText })).toBe(wanted);
});
