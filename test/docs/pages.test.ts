import { existsSync } from "node:fs";
import path from "node:path";
import glob from "fast-glob";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { RULE_NAMES } from "../../src/case/settings.ts";
import { readTranscript } from "../../src/case/transcript/read.ts";
import { FINDINGS } from "../../src/jupyter/protocol/findings.ts";
import { ROOT, VENV, withKernel } from "../support/kernels.ts";
import { BIN, ECHO, project } from "../support/project.ts";
import { blocksOf, PAGES, read, textsOf } from "./manual.ts";

const IN_VENV = { env: { VIRTUAL_ENV: VENV } };

/** The anchors that GitHub makes of a page's headings. */
const anchorsOf = (page) =>
  read(page)
    .replace(/^```[\s\S]*?^```/gm, "")
    .match(/(?<=^#+ ).*/gm)
    .map((title) => title.toLowerCase().replace(/[^\w -]/g, ""))
    .map((title) => title.replaceAll(" ", "-"));

const linksOf = (page) =>
  Array.from(read(page).matchAll(/\]\(([^)#]*)(?:#([^)]*))?\)/g), ([, file, anchor]) => ({
    target: file ? path.posix.join(path.posix.dirname(page), file) : page,
    anchor,
  }));

test.each(PAGES)("every link in %s leads somewhere", (page) => {
  const isBroken = ({ target, anchor }) =>
    !existsSync(path.join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
  expect(linksOf(page).filter(isBroken)).toEqual([]);
});

test("the manual's first page links to every other page", () => {
  const linked = linksOf("docs/README.md").map(({ target }) => target);
  expect(PAGES.filter((page) => !page.endsWith("README.md") && !linked.includes(page))).toEqual([]);
});

test("every rule and finding is in its table", () => {
  for (const name of RULE_NAMES) expect(read("docs/reference/rules.md")).toContain(`| \`${name}\` |`);
  for (const [name, [level]] of Object.entries(FINDINGS))
    expect(read("docs/reference/findings.md")).toMatch(new RegExp(`\`${name}\`[^|]*\\| ${level} `));
});

test("each message that the page on troubleshooting quotes is in the program", () => {
  const source = glob.sync("src/**/*.ts", { cwd: ROOT }).map(read).join("\n");
  const quoted = read("docs/troubleshooting.md").match(/(?<=^### `).*(?=`$)/gm);
  const parts = quoted.flatMap((message) => message.split("…")).map((part) => part.trim());
  expect(parts.filter((part) => !source.includes(part))).toEqual([]);
});

test("the examples of a transcript, of settings and of the library are true", async () => {
  expect(readTranscript(textsOf("docs/reference/transcripts.md", "json")[0]).steps).toHaveLength(1);
  expect(textsOf("docs/reference/library.md", "ts")).toEqual([read("docs/examples/library.test.ts")]);
  const p = project({ "golden.toml": textsOf("docs/reference/settings.md", "toml")[0], "a.input": "build 7" });
  await p.exits(1, "run", "--kernel", "echo");
  expect(p.read("a.output")).toContain("build <n>");
});

// A block that has a file's name belongs to a session, which tutorials.slow.test.ts follows.
withKernel("python3")("every other example of a case runs and repeats", async () => {
  const cases = PAGES.flatMap(blocksOf).filter(({ language, file }) => language === "python" && !file);
  const p = project({ "golden.toml": 'kernel = "python3"', "d.yaml": textsOf("docs/reference/import.md", "yaml")[0] });
  for (const [index, { text }] of cases.entries()) p.write({ [`golden/${index}.input`]: text });
  await p.exits(0, "import", "d.yaml", IN_VENV);
  await p.approveAll(IN_VENV);
  expect((await p.exits(0, "run", IN_VENV)).stdout).toContain(`${cases.length + 1} passed`);
});

test("the golden commands of the CI set-ups work", async () => {
  const [matrix, github, gitlab] = textsOf("docs/guides/ci.md", "yaml").map((text) => parse(text));
  const commandsIn = (lines) =>
    lines.filter((line) => line?.startsWith("golden ")).map((line) => line.replace("golden", `node '${BIN}'`));
  const linesOf = ({ jobs }) => Object.values(jobs).flatMap(({ steps }) => steps.map(({ run }) => run));
  for (const lines of [linesOf(github), [...gitlab.golden.script, ...gitlab.report.script]]) {
    const [shard, report] = commandsIn(lines);
    const p = project({ "golden.toml": ECHO, "a.input": "a", "b.input": "b" });
    await p.approveAll();
    for (const index of ["1", "2", "3"]) {
      const env = { CI_NODE_INDEX: index, CI_NODE_TOTAL: "3" };
      expect((await p.exec("sh", ["-c", shard.replace(/\$\{\{ matrix.shard \}\}/g, index)], { env })).code).toBe(0);
    }
    // The job that merges the results has no checkout.
    for (const name of ["golden.toml", "a.input", "a.expected", "b.input", "b.expected"]) p.remove(name);
    const merged = await p.exec("sh", ["-c", report], { env: { GITHUB_STEP_SUMMARY: "summary" } });
    expect([merged.code, p.json("results.json").cases.length]).toEqual([0, 2]);
  }

  const p = project({ "golden.toml": ECHO, "a.input": "a" });
  await p.approveAll();
  const line = commandsIn(linesOf(matrix))[0].replace(/\$\{\{ runner.os.*python \}\}/, "Windows-3.14");
  expect([(await p.exec("sh", ["-c", line])).code, p.json("results.json").variant]).toEqual([0, "Windows-3.14"]);
});
