import { deflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { asOnThisRun } from "../../src/judge/notebook-outputs/shapes.ts";
import { NOW } from "../support/transcripts.ts";

const REAL = {
  "<id-1>": "0b5e8f4e-8a3c-4f0e-9d5c-1c2b3a4d5e6f",
  "<id-2>": "3f9a1",
  "<id-3>": "V1StGXR8_Z5jdHi6B-myT",
  "<case>": "/ci/discord.py",
};

function tried(saved, own, key) {
  const fitting = { period: [NOW, NOW], realTextOf: (placeholder) => REAL[placeholder], count: 0 };
  return { passes: asOnThisRun(saved, own, fitting, key) === own, count: fitting.count };
}

// What this run has, what a notebook from another machine may have in its place, and what it may not.
test.each([
  [
    "status <id-1>",
    ["status 7f9975b3-81d0-4fb0-84d5-11c326e5d553", "status 5af569cac13b436281a1b9bd1fddcae8"],
    ["FAILED", "None", "1234", "NOT_FOUND_ERROR_404", "00000000-0000-0000-0000-000000000000"].map(
      (id) => `status ${id}`,
    ),
  ],
  ['id="T_<id-2>"', ['id="T_0a1b2"', 'id="T_faded"', 'id="T_10a1b2c3d0"'], ['id="T_missing"', 'id="T_None"']],
  ["key <id-3>", ["key x7Qp-2LmZ0aa_9RtYv3Kd"], ["key None", "key not_a_valid_key_error"]],
  ["<time:s:number>", [1614834367.5, 1614834367], [7, 1614834367500, -1614834367, "1614834367"]],
  ["at <time:s>", ["at 1614834367.5"], ["at 1614834367500", "at 7"]],
  [
    "<case>",
    ["/home/ann/proj", "/Users/ada.lovelace", "/home/ann/discord.py", "C:\\work\\v1.2"],
    ["/home/ann/proj/data/file.csv", "C:\\work\\plot.PNG"],
  ],
  [
    "in <case>",
    ["in C:\\Users\\Ada\\my project", "in /content/drive/My Drive/Colab Notebooks", "in D:\\New folder (2)"],
    ["in /home/ann FAILED", "in /home/ann/proj not found", "in /home/ann 0.25", "in /home/ann/my data.csv"],
  ],
  ["<case>/a.csv", ["/home/ann/not done yet/a.csv"], ["/home/ann/my project/b.csv"]],
  ["PosixPath('<case>')", ["WindowsPath('C:/Users/Ada/to be saved')"], ["PosixPath('/home/ann') or PosixPath('/b')"]],
  ["<tmp>/<random>", ["/var/T/tmpa1b2c3d4", "/tmp/tmpAbC123"], ["/tmp/results"]],
  ["<object at <address>>", ["<object at 0x10a1b2>"], ["<object at dead>"]],
  [
    "CPU times: user <timing>, sys: <timing>, total: <timing>\n",
    ["CPU times: total: <timing>\n"],
    ["CPU times: unknown\n"],
  ],
])("in place of %j, only stored values of its own shape pass", (own, fitting, others) => {
  for (const saved of fitting) expect(tried(saved, own).passes, String(saved)).toBe(true);
  for (const saved of others) expect(tried(saved, own), String(saved)).toEqual({ passes: false, count: 0 });
});

function pdf({ text = "Total: 42", writer = "Writer 1.0", date = "20300506070809Z", id = "ab12", level = 6 } = {}) {
  const page = deflateSync(`BT (${text}) Tj ET`, { level }).toString("latin1");
  const body = `%PDF-1.4\n1 0 obj\n<< /Length ${page.length} >>\nstream\n${page}\nendstream\nendobj
2 0 obj\n<< /Producer (${writer}) /CreationDate (D:${date}) >>\nendobj\n`;
  const file = `${body}trailer\n<< /ID [<${id}> <${id}>] >>\nstartxref\n${body.length}\n%%EOF\n`;
  return Buffer.from(file, "latin1").toString("base64");
}

test.each([
  [{ date: "20210304050607+02'00'", id: "cd34", level: 0 }, true, 0],
  [{ text: "Total: 43" }, false, 0],
  [{ text: "Total: 43", writer: "Other 1.0" }, false, 0],
  [{ text: "drawn otherwise", writer: "Writer 0.9" }, true, 1],
])("a stored PDF with %j: passes is %j, and %j count as passed by their shape", (saved, passes, count) => {
  expect(tried(`${pdf(saved)}\n`, pdf(), "application/pdf")).toEqual({ passes, count });
});

test("a sound is compared by its bytes", () => {
  const [one, other] = ["RIFF 1234", "RIFF 1235"].map((bytes) => Buffer.from(bytes).toString("base64"));
  expect([`${one}\n`, other].map((saved) => tried(saved, one, "audio/wav").passes)).toEqual([true, false]);
});
