import MarkdownIt from "markdown-it";
import { SaxesParser } from "saxes";
import { Parser } from "tap-parser";
import { expect, test } from "vitest";
import { needing } from "../support/kernels.ts";
import { ECHO, project } from "../support/project.ts";
import { says, upgraded } from "../support/upgrade.ts";

const HOSTILE =
  "</script> ]]> \0 \x1b]8;;\x1b[2J\x9b\ufffe\n::error::forged\n##[error]forged\n``` <b>\nok 9 - forged\n...\n";
const NAME = "a # SKIP <b>,`x`::error::";

test("what a kernel prints stays text in every reporter", async () => {
  const p = await upgraded(
    { [NAME]: [says("calm\n::warning::context\n")], fine: [] },
    { [NAME]: [says(`${HOSTILE}::warning::context\n`)] },
  );
  p.write({
    "golden.toml": p.read("golden.toml").replace("\n", '\nkeep = ["ansi"]\n'),
    "skip.input": '# %% skip="not <now>"\nx',
  });
  const names = ["terminal", "json", "junit", "tap", "markdown", "github", "html"];
  const { all } = await p.exits(
    1,
    "run",
    "--verbose",
    ...names.flatMap((name) => ["--reporter", `${name}=out/${name}`]),
  );
  const [terminal, json, junit, tap, markdown, github, html] = names.map((name) => p.read(`out/${name}`));

  for (const text of [all, terminal, json, junit, tap, markdown, github, html]) {
    expect(text).not.toMatch(/[\0-\t\v-\x1f\x7f-\x9f]|##\[/);
    if (text !== github) expect(text).not.toMatch(/^\s*::(?:error|warning)/m);
  }
  expect(terminal).toContain("+ </script> ]]> \\x00 \\x1b]8;;\\x1b[2J\\x9b\\u{fffe}");
  expect(JSON.parse(json).cases[0].changes[0].after).toBe(`${HOSTILE}::warning::context\n`);
  expect(html.match(/<\/script>/g)).toHaveLength(1);

  const [tags, texts] = [[], []];
  const xml = new SaxesParser();
  xml.on("opentag", ({ name, attributes }) => tags.push([name, attributes.name ?? ""].join(" ").trim()));
  xml.on("text", (text) => texts.push(text));
  xml.write(junit).close();
  expect(tags.slice(2)).toEqual([
    `testcase ${NAME}.input`,
    "failure",
    "testcase fine.input",
    "testcase skip.input",
    "skipped",
  ]);
  expect(texts.join("")).toContain("+ </script> ]]>");

  const events = Parser.parse(tap, { strict: true });
  const [, complete] = events.find(([kind]) => kind === "complete");
  expect(complete).toMatchObject({ count: 3, fail: 1, skip: 1, failures: [{ name: `${NAME}.input` }] });
  expect(complete.failures[0].diag.details).toContain("+ ok 9 - forged");

  const rendered = new MarkdownIt({ html: true }).render(markdown);
  expect(new Set(rendered.match(/(?<=<)\w+/g))).toEqual(new Set(["h2", "h4", "p", "code", "pre"]));
  expect(rendered).toContain("+ ``` &lt;b&gt;");

  expect(github).toMatch(
    /^::error file=a # SKIP <b>%2C`x`%3A%3Aerror%3A%3A.input,line=1,title=speaks::iopub stream[^\n]*\n$/,
  );
  expect(github).toContain("%0A+ ::error::forged%0A");
});

test("a format on stdout has it alone, and two cannot share it", async () => {
  const p = await upgraded({ a: [] }, {});
  const { stdout, stderr } = await p.exits(0, "run", "--reporter", "json");
  expect(JSON.parse(stdout).cases).toMatchObject([{ path: "a.input", status: "passed" }]);
  expect(stderr).toContain("1 passed");
  await p.exits(2, "run", "--reporter", "json", "--reporter", "tap");
  await p.exits(2, "run", "--reporter", "json=a.expected");
  expect((await p.exits(2, "run", "--reporter", "junt")).stderr).toContain('did you mean "junit"');
});

test("an annotation's path starts at the repository's root, and a glob finds cases below any folder", async () => {
  const p = project({ ".git/HEAD": "", "golden.toml": ECHO, "sub/p 2 (x)/a.input": "std::vector" });
  const options = { cwd: p.at("sub") };
  await p.approveAll(p.at("sub/p 2 (x)/*.input"), options);
  p.edit("sub/p 2 (x)/a.expected", '"text": "std::vector"', '"text": "std::list"');
  for (const glob of ["p 2 (x)/*.input", "**/p 2 (x)/*.input"]) {
    const { stdout } = await p.exits(1, "run", glob, "--reporter", "github", options);
    expect(stdout).toMatch(/^::error file=sub\/p 2 \(x\)\/a.input,line=1,.*%0A\+ std::vector/m);
  }
});

needing("/usr/bin/prove")("Perl's prove reads a failing TAP file to its end", async () => {
  const p = await upgraded(
    { a: [says("x")], b: [says("x")], c: [] },
    { a: [says(HOSTILE)], b: [says("  y\n\n---\n")] },
  );
  await p.exits(1, "run", "--reporter", "tap=out.tap");
  const { stdout } = await p.exec("prove", ["--exec", "cat", "out.tap"]);
  expect(stdout).toContain("Tests: 3 Failed: 2");
  expect(stdout).not.toContain("Parse errors");
});
