import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ROOT } from "../support/kernels.ts";
import { BIN, ECHO, printed, project } from "../support/project.ts";
import { registry } from "../support/registry.ts";
import { exits, win } from "./wine.ts";

const ECHO_MAIN = `file:///Z:${ROOT}/dist/tools/serve/echo-main.js`;
const FAULTY = `file:///Z:${ROOT}/test/kernels/faulty.js`;

test("the loop of init, run and approve", async () => {
  const p = project();
  await exits(p, 0, ["init", "--kernel", "echo"]);
  await exits(p, 1, ["run"]);
  await exits(p, 0, ["approve", "golden\\*.input"]);
  await exits(p, 0, ["run"]);
  await p.exits(0, "run");
});

test("a .cmd program starts, and its arguments stay data", async () => {
  // No % is among these: Wine's cmd.exe, unlike Windows', expands a batch file's %* a second time.
  const odd = ["a b", "x&echo>hit", "(^|<>)", "!PATH!", "", "end\\", 'say "&echo>hit"'];
  const p = project({
    "a.input": "x",
    "my tools/k.cmd": '@node "%~dp0k.mjs" %*\r\n',
    "my tools/k.mjs": `(await import("node:fs")).writeFileSync("seen.json", JSON.stringify(process.argv.slice(3)));
      await import("${ECHO_MAIN}");`,
    "golden.toml": `kernel = "k"\n[kernels.k]\nargv = ${JSON.stringify(["my tools/k", "{connection_file}", ...odd])}`,
  });
  await exits(p, 0, ["run", "--update"]);
  expect([p.json("seen.json"), p.has("hit")]).toEqual([odd, false]);
});

test("serve --replay takes a glob with backslashes", async () => {
  const p = project({ "p 2 (x)/golden.toml": ECHO, "p 2 (x)/a.input": "recorded", "b.input": "recorded" });
  await p.approveAll("p 2 (x)");
  const argv = ["node", win(BIN), "serve", "--replay", "p 2 (x)\\*.expected", "-f", "{connection_file}"];
  p.write({ "k/kernel.json": JSON.stringify({ argv }) });
  await exits(p, 0, ["run", "b.input", "--update", "--kernel", "k\\kernel.json"]);
  expect(printed(p.json("b.output").steps[0])).toBe("recorded");
});

const saying = (text) =>
  `(await import("node:fs")).writeFileSync("say.json", '[["stream", {"name": "stdout", "text": "${text}"}]]');
  await import("${FAULTY}");`;

test("bisect --build needs no sh, and a version stays data", async () => {
  const odd = "b & c";
  const p = project({
    "a.input": "publish say.json",
    "a.mjs": saying("old"),
    [`${odd}.mjs`]: saying("new"),
    "d.mjs": saying("new"),
  });
  const build = `copy "${win(p.dir)}\\{version}.mjs" k.mjs`;
  const args = ["--versions", `a,${odd},d`, "--build", build, "--kernel-cmd", "node {dir}\\k.mjs {connection_file}"];
  expect(await exits(p, 0, ["bisect", ...args])).toContain(`first bad: ${odd}`);
});

test("bisect --npm runs npm.cmd", async () => {
  const p = project({ "a.input": "publish say.json" });
  const texts = { "1.0.0": "old", "1.1.0": "old", "1.2.0": "new", "1.3.0": "new" };
  const manifest = (version) => ({ name: "sayer", version });
  for (const [version, text] of Object.entries(texts)) {
    p.write({
      "../package/package.json": JSON.stringify(manifest(version)),
      "../package/k.mjs": saying(text),
    });
    await p.exec("tar", ["czf", `${version}.tgz`, "package"], { cwd: p.base });
  }
  const each = (entryOf) => Object.fromEntries(Object.keys(texts).map(entryOf));
  const url = await registry((base) => ({
    "/sayer": {
      name: "sayer",
      "dist-tags": { latest: "1.3.0" },
      versions: each((version) => [version, { ...manifest(version), dist: { tarball: `${base}/${version}.tgz` } }]),
    },
    ...each((version) => [`/${version}.tgz`, readFileSync(`${p.base}/${version}.tgz`)]),
  }));
  // npm cannot open a connection under Wine 8, so Linux's npm fills a cache for it.
  const settings = { npm_config_registry: url, npm_config_cache: p.at("../npm"), npm_config_update_notifier: "false" };
  await p.exec("npm", ["view", "sayer"], { env: settings });
  await p.exec("npm", ["cache", "add", ...Object.keys(texts).map((version) => `sayer@${version}`)], { env: settings });
  const env = { ...settings, npm_config_cache: win(p.at("../npm")), npm_config_offline: "true" };
  // Wine's cmd.exe cannot run the .cmd that npm writes for a package's program.
  const kernel = "node {dir}\\node_modules\\sayer\\k.mjs {connection_file}";
  const args = ["--npm", "sayer", "--good", "1.0.0", "--bad", "1.3.0", "--kernel-cmd", kernel];
  expect(await exits(p, 0, ["bisect", ...args], { env })).toContain("first bad: 1.2.0");
});
