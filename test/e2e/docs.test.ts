import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import glob from "fast-glob";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { CASE_READERS, RULE_NAMES } from "../../src/case/settings.ts";
import { readTranscript } from "../../src/case/transcript/read.ts";
import { FINDINGS } from "../../src/jupyter/protocol/findings.ts";
import { ROOT, VENV, withKernel } from "../support/kernels.ts";
import { BIN, ECHO, project } from "../support/project.ts";

const pages = glob.sync(["README.md", "docs/*.md"], { cwd: ROOT });
const read = (page) => readFileSync(path.join(ROOT, page), "utf8");
const blocks = (page, language) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\`$`, "gms"))].map(([, text]) => text);
const IN_VENV = { env: { VIRTUAL_ENV: VENV } };

test.each(pages)("every link in %s leads somewhere", (page) => {
  const anchorsOf = (file) =>
    read(file)
      .match(/(?<=^#+ ).*/gm)
      .map((title) =>
        title
          .toLowerCase()
          .replace(/[^\w ]/g, "")
          .replaceAll(" ", "-"),
      );
  const broken = [...read(page).matchAll(/\]\(([^)#]*)(?:#([^)]*))?\)/g)].filter(([, file, anchor]) => {
    const target = file ? path.join(path.dirname(page), file) : page;
    return !existsSync(path.join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("every setting, rule and finding is in its table", () => {
  for (const name of Object.keys(CASE_READERS)) expect(read("docs/settings.md")).toContain(`\`${name}\``);
  for (const name of RULE_NAMES) expect(read("docs/rules.md")).toContain(`| \`${name}\` |`);
  for (const [name, [level]] of Object.entries(FINDINGS))
    expect(read("docs/conformance.md")).toMatch(new RegExp(`\`${name}\`[^|]*\\| ${level} `));
});

test("the examples of a transcript, of settings and of the library are true", async () => {
  expect(readTranscript(blocks("docs/transcripts.md", "json")[0]).steps).toHaveLength(1);
  expect(blocks("docs/library.md", "ts")).toEqual([read("docs/examples/library.test.ts")]);
  const p = project({ "golden.toml": blocks("docs/settings.md", "toml")[0], "a.input": "build 7" });
  await p.exits(1, "run", "--kernel", "echo");
  expect(p.read("a.output")).toContain("build <n>");
});

withKernel("python3")("every example of a case runs and repeats", async () => {
  const cases = pages.flatMap((page) => blocks(page, "python"));
  const p = project({ "golden.toml": 'kernel = "python3"', "d.yaml": blocks("docs/import.md", "yaml")[0] });
  for (const [index, text] of cases.entries()) p.write({ [`golden/${index}.input`]: text });
  await p.exits(0, "import", "d.yaml", IN_VENV);
  await p.approveAll(IN_VENV);
  expect((await p.exits(0, "run", IN_VENV)).stdout).toContain(`${cases.length + 1} passed`);
});

test("the golden commands of both CI set-ups work", async () => {
  const [github, matrix, gitlab] = blocks("docs/ci.md", "yaml").map((text) => parse(text));
  const setUps = [
    Object.values(github.jobs).flatMap(({ steps }) => steps.map(({ run }) => run)),
    [...gitlab.golden.script, ...gitlab.report.script],
  ];
  for (const lines of setUps) {
    const [shard, report] = lines
      .filter((line) => line?.startsWith("npx golden"))
      .map((line) => line.replace("npx golden", `node '${BIN}'`));
    const p = project({ "golden.toml": ECHO, "a.input": "a", "b.input": "b" });
    await p.approveAll();
    for (const index of ["1", "2", "3"]) {
      const env = { CI_NODE_INDEX: index, CI_NODE_TOTAL: "3" };
      expect((await p.exec("sh", ["-c", shard.replace(/\$\{\{ matrix.shard \}\}/g, index)], { env })).code).toBe(0);
    }
    const merged = await p.exec("sh", ["-c", report], { env: { GITHUB_STEP_SUMMARY: "summary" } });
    expect([merged.code, p.json("results.json").cases.length]).toEqual([0, 2]);
  }

  const p = project({ "golden.toml": ECHO, "a.input": "a" });
  await p.approveAll();
  const job = matrix.jobs.golden.steps.find(({ run }) => run?.startsWith("npx golden")).run;
  const line = job.replace("npx golden", `node '${BIN}'`).replace(/\$\{\{ runner.os.*python \}\}/, "Windows-3.14");
  expect([(await p.exec("sh", ["-c", line])).code, p.json("results.json").variant]).toEqual([0, "Windows-3.14"]);
});

test("each command's help has examples", async () => {
  const p = project();
  const commands = (await p.exits(0, "--help")).stdout.match(/(?<=^ {2})(?!help)[a-z]+/gm);
  expect(commands).toHaveLength(14);
  for (const command of commands)
    expect((await p.exits(0, command, "--help")).stdout).toMatch(new RegExp(`Examples:\\n +golden ${command}`));
});
