import { expect, test } from "vitest";
import { withRealVersions } from "../../../src/tools/serve/versions.ts";
import { entry, normalized, normalizedText, stepOf } from "../../support/transcripts.ts";

const infoOf = (implementation_version, version, more = {}) => ({
  protocol_version: "5.3",
  implementation_version,
  language_info: { name: "python", version },
  ...more,
});
const ruledInfo = (info, settings) =>
  normalized([stepOf([], { reply: entry("kernel_info_reply", info) })], settings)[0].reply.content;

test.each([
  ["3.11.7", "Python 3.11.7 (main, Oct  1 2025, 12:00:00) [GCC 12.2.0]\nIPython 9.1.0 -- enhanced"],
  [
    "3.12.1",
    "Python 3.12.1 | packaged by conda-forge | (main, Dec 23 2023) [MSC v.1937 64 bit (AMD64)]\nIPython 9.1.0 -- enhanced",
  ],
  [
    "3.14.0rc1",
    "Python 3.14.0rc1+ (heads/3.14:1a2b3c, May 1 2025) [Clang 17.0.0 (clang-1700.0.13)]\nIPython 9.1.0 -- enhanced",
  ],
])("the version %s and its build leave a kernel_info_reply, and a replay puts the version back", (version, banner) => {
  const release = version.split(".").slice(0, 2).join(".");
  const help_links = [{ text: "Python", url: `https://docs.python.org/${release}` }];
  const info = infoOf("9.1.0", version, { banner, help_links });
  const ruled = ruledInfo(info);
  expect(ruled).toEqual(
    infoOf("<version>", "<version>", {
      banner: "Python <version>\nIPython <version> -- enhanced",
      help_links: [{ text: "Python", url: "https://docs.python.org/<version>" }],
    }),
  );
  expect(withRealVersions(ruled, info)).toEqual({ ...info, banner: `Python ${version}\nIPython 9.1.0 -- enhanced` });
  expect([ruledInfo(info, { keep: ["versions"] }), ruledInfo(info, { format: 3 })]).toEqual([info, info]);
});

test("what is no version of the kernel or its language stays", () => {
  const banner = "k 5.3 (beta), not 15.3 or 5.3.1, in <version>";
  expect(ruledInfo(infoOf("5.3", "", { banner }))).toEqual(
    infoOf("<version>", "", { banner: "k <version> (beta), not 15.3 or 5.3.1, in <!version>" }),
  );
  expect(normalizedText("<version>1.0</version>")).toBe("<version>1.0</version>");
});

const ruledTraceback = (traceback, caseText = "", step = {}) =>
  normalized([stepOf([entry("error", { traceback })], step)], {}, { caseText })[0].iopub[0].content.traceback;

const CELL = "Cell In[1], line 1\n----> 1 f()\n";
const library = (name) => `File /opt/my lib/${name}:12, in g(x)\n     11 a = 1\n---> 12 h(x)\n`;
const plain = (file) => `  File "${file}", line 3, in f\n    g()\n    ^^^\n`;

test.each([
  [
    "IPython",
    [CELL, library("a.py"), "    [... skipping hidden 1 frame]\n", library("b.py"), CELL, library("c.py"), "E: x"],
    [CELL, "<frames>", CELL, "<frames>", "E: x"],
  ],
  [
    "IPython 7",
    ["<ipython-input-1-ab> in <module>\n----> 1 f()\n", "/lib/a.py in f()\n---> 2 g()\n"],
    ["<ipython-input-1-ab> in <module>\n----> 1 f()\n", "<frames>"],
  ],
  ["a cell magic", [library("magics.py"), "File <timed exec>:1\n"], ["<frames>", "File <timed exec>:1\n"]],
  ["a file that the case writes", [library("mine.py")], [library("mine.py")], "%%writefile mine.py"],
  [
    "a syntax error in a file",
    ["  File /lib/a.py:1\n    x =\n       ^\nSyntaxError: bad\n"],
    ["  File /lib/a.py:1\n    x =\n       ^\nSyntaxError: bad\n"],
  ],
  [
    "plain Python",
    [plain("/lib/a.py"), plain("<frozen runpy>"), plain("<string>"), "E: x\n"],
    ["<frames>\n", plain("<string>"), "E: x\n"],
  ],
  [
    "V8",
    ["Error: x", "    at f (ext:core/01.js:1:2)", "    at node:vm:3:4", "    at <anonymous>:1:28"],
    ["Error: x", "<frames>", "    at <anonymous>:1:28"],
  ],
  [
    "the JVM",
    ["E: x", "\tat java.base/java.util.List.of(List.java:3)", "a.B.c(Native Method)", "\tat .(#15:1)"],
    ["E: x", "<frames>", "\tat .(#15:1)"],
  ],
  [
    "R",
    [
      "Error: x\nTraceback:\n",
      "1. lapply(1, f)",
      "2. match.fun(FUN)",
      "3. get(x)",
      '4. stop("x")   # at line 1 of file <text>',
    ],
    ["Error: x\nTraceback:\n", "1. lapply(1, f)", "<frames>", '<n>. stop("x")   # at line 1 of file <text>'],
    "lapply(1, f)",
  ],
  ["a kernel's own placeholder", ["<frames>"], ["<!frames>"]],
])("the frames of %s", (_, traceback, wanted, caseText) => {
  expect(ruledTraceback(traceback, caseText)).toEqual(wanted);
});

test("a traceback that is printed loses its frames too, and that of a fault keeps them", () => {
  const printed = `Traceback (most recent call last):\n${plain("/lib/threading.py").repeat(2)}${plain("<string>")}E: x\n`;
  expect(normalizedText(printed)).toBe(`Traceback (most recent call last):\n<frames>\n${plain("<string>")}E: x\n`);
  expect(ruledTraceback([library("a.py")], "", { fault: "it raised" })).toEqual([library("a.py")]);
});

test("a debugger's ports and processes are ids, and the debugged program's values are not", () => {
  const body = {
    sockets: [{ port: 40001 }, { port: 40002 }, { port: 40001 }],
    systemProcessId: 77,
    line: 77,
    data: { port: 80 },
  };
  expect(normalized([stepOf([entry("debug_event", { body })])])[0].iopub[0].content.body).toEqual({
    ...body,
    sockets: [{ port: "<id-1>" }, { port: "<id-2>" }, { port: "<id-1>" }],
    systemProcessId: "<id-3>",
  });
});
