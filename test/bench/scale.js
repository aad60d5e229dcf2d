// How golden's own cost grows: its start, many cases, large outputs, large diffs and large notebooks.
// Usage: npm run bench:scale
import { readFileSync } from "node:fs";
import path from "node:path";
import { largeNotebook, SHAPES } from "./large-notebooks.js";
import { folderWith, GOLDEN, MACHINE, measure, median, ROOT, target } from "./measure.js";

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

async function row(what, command, options, rounds = 3) {
  const runs = [];
  while (runs.length < rounds) runs.push(await measure(command, options));
  const [seconds, own] = ["seconds", "own"].map((key) => median(runs.map((run) => run[key])));
  console.log(`| ${what} | ${seconds.toFixed(2)} s | ${own.toFixed(0)} MB |`);
  return { seconds, own, lines: runs[0].output.split("\n").length };
}

async function echoCases(count) {
  const cwd = folderWith(`echo-${count}`, { "golden.toml": 'kernel = "echo"', "0.input": "hello" });
  await measure([...GOLDEN, "run", "--update"], { cwd });
  const approved = readFileSync(path.join(cwd, "0.expected"));
  folderWith(
    `echo-${count}`,
    Object.fromEntries(
      times(count, (n) => [
        [`${n}.input`, "hello"],
        [`${n}.expected`, approved],
      ]).flat(),
    ),
  );
  return row(`run ${count} echo cases`, [...GOLDEN, "run"], { cwd, proof: `${count} passed` }, 1);
}

const argv = [process.execPath, path.join(ROOT, "test/kernels/faulty.js"), "{connection_file}"];
const FAULTY = `kernel = "k"\n[kernels.k]\nargv = ${JSON.stringify(argv)}`;
const faulty = (code) => folderWith(code, { "golden.toml": FAULTY, "a.input": code });
const recording = (what, code) =>
  row(`record ${what}`, [...GOLDEN, "run"], { cwd: faulty(code), code: 1, proof: "1 new" });

function diffing(what, messagesOf) {
  const text = (side) =>
    JSON.stringify({ golden: 1, steps: [{ request: { msg_type: "execute_request" }, iopub: messagesOf(side) }] });
  const cwd = folderWith(what, { "a.json": text("old"), "b.json": text("new") });
  return row(`diff ${what}`, [...GOLDEN, "diff", "a.json", "b.json"], { cwd, code: 1, proof: "changed" });
}

const lines = (count) =>
  diffing(`${count} different lines`, (side) => [
    { msg_type: "stream", content: { name: "stdout", text: times(count, (n) => `${side} line ${n}\n`) } },
  ]);
const messages = (count) =>
  diffing(`${count} different messages`, (side) =>
    times(count, (n) => ({ msg_type: "display_data", content: { data: { "text/plain": `${side}${n}` } } })),
  );

/** Holds a notebook against its stored outputs, once with the same outputs and once with every tenth line changed. */
async function stored(shape) {
  const run = (what, isChanged, outcome) => {
    const cwd = folderWith(what, { "golden.toml": FAULTY, ...largeNotebook(shape, isChanged) });
    return row(what, [...GOLDEN, "run", "--against", "stored", "a.ipynb"], { cwd, ...outcome }, 1);
  };
  return [
    await run(`20 MB stored as ${shape}`, false, { proof: "1 passed" }),
    await run(`20 MB stored as ${shape}, a tenth changed`, true, { code: 1, proof: "1 failed" }),
  ];
}

console.log(`${MACHINE}\n\n| work | time | own memory |\n| --- | --- | --- |`);
const pairs = {
  "echo cases": [await echoCases(100), await echoCases(1000)],
  "stream messages": [
    await recording("10000 stream messages", "chunks 10000"),
    await recording("100000 stream messages", "chunks 100000"),
  ],
  "a display": [await recording("a 5 MB display", "big 5"), await recording("a 50 MB display", "big 50")],
  "different lines": [await lines(10_000), await lines(100_000)],
  "different messages": [await messages(2000), await messages(20_000)],
};
const notebooks = new Map();
for (const shape of Object.keys(SHAPES)) notebooks.set(shape, await stored(shape));

const starts = [[], []];
for (let round = 0; round < 41; round++) {
  starts[0].push((await measure([process.execPath, "-e", "0"])).seconds);
  starts[1].push((await measure([...GOLDEN, "--help"], { proof: "Usage" })).seconds);
}
const [node, help] = starts.map(median);
console.log(`| node -e 0 | ${(node * 1000).toFixed(0)} ms | |\n| golden --help | ${(help * 1000).toFixed(0)} ms | |\n`);

target("--help against node -e 0, at most 2", help / node, (ratio) => ratio <= 2);
target("MB for 1000 echo cases, under 200", pairs["echo cases"][1].own, (size) => size < 200);
for (const [what, [small, large]] of Object.entries(pairs)) {
  target(`ten times ${what}, at most 12 times the time`, large.seconds / small.seconds, (ratio) => ratio <= 12);
  target(`ten times ${what}, at most 12 times the memory`, large.own / small.own, (ratio) => ratio <= 12);
  if (what.startsWith("different"))
    target(`seconds for the diff of ${what} (${large.lines} lines shown), under 3`, large.seconds, (time) => time < 3);
}
for (const [shape, [same, changed]] of notebooks) {
  target(`MB for 20 MB stored as ${shape}, at most 300`, same.own, (size) => size <= 300);
  target(`MB for the same with a tenth changed, at most 500`, changed.own, (size) => size <= 500);
}

const cwd = faulty("segfault");
await measure([...GOLDEN, "run"], { cwd, code: 1, proof: "SIGSEGV" });
const noticed = (Date.now() - Number(readFileSync(path.join(cwd, "died-at"), "utf8"))) / 1000;
target("seconds from a kernel's segfault to golden's exit, under 1", noticed, (time) => time < 1);
