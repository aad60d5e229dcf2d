import { expect, test } from "vitest";
import { normalizedText } from "../../support/transcripts.ts";

const r = String.raw;
const knownFolders = [
  [r`C:\Users\Ada\AppData\Local\Temp\golden-a1\1\tmp`, "tmp"],
  [r`C:\Users\Ada`, "home"],
  [r`\\host\share\suite`, "root"],
  ["C:\\Users\\Ada\\my café (2)\\golden", "case"],
];
const CASE = knownFolders[3][0];
const doubled = (text) => text.replaceAll("\\", "\\\\");
const slashed = (text) => text.replaceAll("\\", "/");

test.each([
  [CASE, "<case>"],
  [r`wrote ${CASE}\my data\a.csv and \d`, r`wrote <case>/my data/a.csv and \d`],
  [r`'${doubled(CASE)}\\data\\new.csv\n'`, r`'<case>/data/new.csv\n'`],
  [r`'${doubled(CASE)}\n${doubled(CASE)}\\\n'`, r`'<case>\n<case>/\n'`],
  [doubled(doubled(r`"${CASE}\a"`)), '"<case>/a"'],
  [r`'${slashed(CASE)}/a\n'`, r`'<case>/a\n'`],
  [r`'${slashed(CASE)}\\a'`, "'<case>/a'"],
  [r`${CASE.toLowerCase()}\A`, "<case>/A"],
  ["file:///C:/Users/Ada/my%20caf%C3%A9%20%282%29/golden/a", "file://<case>/a"],
  ["file:///c%3A/Users/Ada/my%20caf%C3%A9%20(2)/golden", "file://<case>"],
  ["~\\my café (2)\\golden\\a.py:3", "<case>/a.py:3"],
  [r`${CASE}\a;${CASE}\b`, "<case>/a;<case>/b"],
  [r`${CASE}\a ${CASE}\b`, "<case>/a <case>/b"],
  [r`${CASE}2\a`, "<home>/my café (2)/golden2/a"],
  [r`\\host\share\suite\a`, "<root>/a"],
  [doubled(r`\\host\share\suite\a`), "<root>/a"],
  [r`${knownFolders[0][0]}\tmpab12cd34\a`, "<tmp>/<random>/a"],
  [r`~\AppData\Local\Temp\golden-a1\1\tmp\ipykernel_77\123.py:2`, "<cells>/123.py:2"],
  [r`${CASE}\.venv\Lib\site-packages\a\b.py:1`, "<prefix>/lib/python3/site-packages/a/b.py:1"],
  [r`D:\Program Files\py\lib\site-packages\a.py`, "<prefix>/lib/python3/site-packages/a.py"],
  [doubled(r`'D:\py\Lib\json\decoder.py'`), "'<prefix>/lib/python3/json/decoder.py'"],
  [r`${CASE}\Lib\mine.py`, "<case>/Lib/mine.py"],
  [r`D:\data\a.csv C:\Users\Adam\a data\a.csv`, r`D:\data\a.csv C:\Users\Adam\a data\a.csv`],
])("on Windows, %s", (text, wanted) => {
  expect(normalizedText(text, {}, { knownFolders })).toBe(wanted);
});

test("a folder that the case holds is data, and keep turns the rule off", () => {
  const text = doubled(r`C:\Users\Ada\a`);
  expect(normalizedText(text, {}, { knownFolders, caseText: 'open("C:/Users/Ada/a")' })).toBe(text);
  expect(normalizedText(text, { keep: ["paths"] }, { knownFolders })).toBe(text);
});

test("on POSIX, a backslash behind a folder stays, and every text reads as in format 3", () => {
  expect(normalizedText(r`'/home/ada\n'`)).toBe(r`'<home>\n'`);
  for (const text of [r`/home/ada\\a`, r`C:\py\Lib\site-packages\a.py`, r`C:\py\Lib\a.py`, r`~\a`])
    expect(normalizedText(text)).toBe(normalizedText(text, { format: 3 }));
});
