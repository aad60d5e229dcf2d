// How golden's own cost grows: its start, many cases, large outputs, large diffs and large notebooks.
// Usage: npm run bench:scale
// With EARLIER set to the bin/golden.js of another release, two more columns give that release's time and memory.
import { readFileSync } from "node:fs";
import path from "node:path";
import { largeNotebook, SHAPES } from "./large-notebooks.js";
import { EARLIER, folderWith, GOLDEN, MACHINE, measure, median, ROOT, target } from "./measure.js";

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** Prints the medians of a command. If `earlierOptions` are given, the earlier release takes turns with this one. */
async function row(what, args, options, rounds, earlierOptions) {
  const sides = [{ golden: GOLDEN, options, runs: [] }];
  if (EARLIER && earlierOptions) sides.push({ golden: EARLIER, options: earlierOptions, runs: [] });
  for (let round = 0; round < rounds; round++) {
    for (const side of round % 2 ? sides.toReversed() : sides)
      side.runs.push(await measure([...side.golden, ...args], side.options));
  }
  const medians = sides.map(({ runs }) => ({
    seconds: median(runs.map(({ seconds }) => seconds)),
    own: median(runs.map(({ own }) => own)),
  }));
  const cells = medians.map(({ seconds, own }) => `${seconds.toFixed(2)} s | ${own.toFixed(0)} MB`);
  console.log(`| ${what} | ${cells.join(" | ")} |`);
  return { ...medians[0], lines: sides[0].runs[0].output.split("\n").length };
}

async function echoCases(count, rounds) {
  const approvedBy = async (golden, name) => {
    const cwd = folderWith(name, { "golden.toml": 'kernel = "echo"', "0.input": "hello" });
    await measure([...golden, "run", "--update"], { cwd });
    const approved = readFileSync(path.join(cwd, "0.expected"));
    for (let n = 1; n < count; n++) folderWith(name, { [`${n}.input`]: "hello", [`${n}.expected`]: approved });
    return { cwd, proof: `${count} passed` };
  };
  const earlier = EARLIER && (await approvedBy(EARLIER, `earlier-echo-${count}`));
  return row(`run ${count} echo cases`, ["run"], await approvedBy(GOLDEN, `echo-${count}`), rounds, earlier);
}

const argv = [process.execPath, path.join(ROOT, "test/kernels/faulty.js"), "{connection_file}"];
const FAULTY = `kernel = "k"\n[kernels.k]\nargv = ${JSON.stringify(argv)}`;
const faulty = (code, name = code) => folderWith(name, { "golden.toml": FAULTY, "a.input": code });

function recording(what, code) {
  const [own, earlier] = [code, `earlier ${code}`].map((name) => ({
    cwd: faulty(code, name),
    code: 1,
    proof: "1 new",
  }));
  return row(`record ${what}`, ["run"], own, 3, earlier);
}

function diffing(what, messagesOf) {
  const text = (side) =>
    JSON.stringify({ golden: 1, steps: [{ request: { msg_type: "execute_request" }, iopub: messagesOf(side) }] });
  const cwd = folderWith(what, { "a.json": text("old"), "b.json": text("new") });
  const options = { cwd, code: 1, proof: "changed" };
  return row(`diff ${what}`, ["diff", "a.json", "b.json"], options, 9, options);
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
    return row(what, ["run", "--against", "stored", "a.ipynb"], { cwd, ...outcome }, 1);
  };
  return [
    await run(`20 MB stored as ${shape}`, false, { proof: "1 passed" }),
    await run(`20 MB stored as ${shape}, a tenth changed`, true, { code: 1, proof: "1 failed" }),
  ];
}

console.log(`${MACHINE}\n\n| work | time | own memory |\n| --- | --- | --- |`);
const pairs = {
  "echo cases": [await echoCases(100, 3), await echoCases(1000, 1)],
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
