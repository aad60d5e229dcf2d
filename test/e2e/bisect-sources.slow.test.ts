import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { PNG } from "pngjs";
import { describe, expect, test } from "vitest";
import { needing, ROOT, settingsOf, VENV } from "../support/kernels.ts";
import { ifLong } from "../support/long.ts";
import { project } from "../support/project.ts";
import { registry } from "../support/registry.ts";
import { packageIndex } from "../support/wheels.ts";

const FAULTY = `${ROOT}/test/kernels/faulty.js`;
const UV = `${VENV}/bin/uv`;
const says = (text) => [["stream", { name: "stdout", text }]];

/** Versions of a kernel that publishes these messages, and names its version. */
async function bisected(releases, input, ...flags) {
  const p = project({ "a.input": input });
  for (const [version, messages] of Object.entries(releases)) p.write({ [version]: JSON.stringify(messages) });
  const kernel = `env FAULTY_VERSION={version} node '${FAULTY}' {connection_file}`;
  const args = ["--versions", Object.keys(releases).join(), "--build", 'cp "$PROJECT/"{version} "$PROJECT/say.json"'];
  const { stdout } = await p.exits(0, "bisect", ...args, "--kernel-cmd", kernel, "--json", ...flags, {
    env: { PROJECT: p.dir },
  });
  return JSON.parse(stdout);
}

test("a picture is followed by its pixels, and within its tolerance", async () => {
  const picture = (red, deflateLevel) => {
    const png = new PNG({ width: 10, height: 10 });
    png.data.fill(255, 0, red * 4);
    return [
      [
        "display_data",
        { data: { "image/png": PNG.sync.write(png, { deflateLevel }).toString("base64") }, metadata: {} },
      ],
    ];
  };
  const recompressed = { 1: picture(0, 9), 2: picture(50, 9), 3: picture(50, 9), 4: picture(50, 0), 5: picture(50, 0) };
  expect(await bisected(recompressed, "publish say.json", "--all")).toMatchObject({
    culprits: [{ first_bad: "2", changes: [{}] }],
  });
  const nudged = { 1: [], 2: picture(50, 9), 3: picture(51, 9) };
  expect((await bisected(nudged, "# %% image_tolerance=0.05\npublish say.json")).first_bad).toBe("2");
});

test("--all lists each release once and in order, and a kernel's own version last", async () => {
  const texts = { "1.0": "a\n-\nx", 1.1: "a\n-\nx", 1.2: "b\n-\ny", 1.3: "c\n-\ny", 1.4: "c\n-\nz", 1.5: "c\n-\nz" };
  const releases = Object.fromEntries(Object.entries(texts).map(([version, text]) => [version, says(text)]));
  const input = '# %% [kernel_info] keep=["versions"]\n# %%\npublish say.json';
  const { culprits } = await bisected(releases, input, "--all");
  expect(culprits.map(({ first_bad }) => first_bad)).toEqual(["1.2", "1.3", "1.4", "1.5"]);
  const early = { "1.0": says("old"), 1.1: says("old"), 1.2: says("new") };
  expect((await bisected(early, input)).changes).toMatchObject([{ after: "new" }]);
});

describe.each(["pip", ...ifLong("uv")])("releases that %s installs", (tool) => {
  const code = (text) => `import json, os, sys, helper
json.dump([["stream", {"name": "stdout", "text": "${text}"}]], open("say.json", "w"))
os.execvp("node", ["node", "${FAULTY}", sys.argv[1]])`;
  const metadata = 'Provides-Extra: more\nRequires-Dist: helper; extra == "more"';

  needing(UV)("include the yanked, take extras and any spelling, and say what needs another Python", async () => {
    const p = project({ "a.input": "publish say.json" });
    const release = (version, text, attributes) => ({ name: "sayer", version, code: code(text), metadata, attributes });
    const index = await packageIndex(p, [
      { name: "helper", version: "1" },
      release("1.0", "old"),
      release("1.2.0", "new", 'data-yanked="broken"'),
      release("1.10.0", "new"),
      release("2.0", "new", 'data-requires-python="&gt;=3.99"'),
    ]);
    // The active virtualenv is one that uv has made, and so has no pip.
    await p.exec(UV, ["venv", "--python", `${VENV}/bin/python`, "../env"]);
    mkdirSync(p.at("../bin"));
    symlinkSync(process.execPath, p.at("../bin/node"));
    if (tool === "uv") symlinkSync(UV, p.at("../bin/uv"));
    const options = { env: { PATH: `${p.at("../env/bin")}:${p.at("../bin")}:/bin`, PIP_INDEX_URL: index } };
    const args = [
      "bisect",
      "--pip",
      "sayer[more]",
      "--kernel-cmd",
      "python -m sayer {connection_file}",
      "--good",
      "1.0.0",
    ];
    if (tool === "uv") {
      p.write({ "pyproject.toml": '[tool.uv]\noverride-dependencies = ["sayer[more]==1.0"]' });
      const { stderr } = await p.exits(125, ...args, "--bad", "1.10", options);
      expect(stderr).toContain("1.0 was installed in place of sayer[more] 1.10.0");
      p.remove("pyproject.toml");
    }
    const { stdout } = await p.exits(0, ...args, "--bad", "1.10", options);
    expect(stdout).toContain("last good: 1.0\nfirst bad: 1.2.0 (yanked)");
    expect((await p.exits(125, ...args, "--bad", "2", options)).stderr).toContain("2.0 Requires-Python >=3.99");
    expect((await p.exits(125, ...args, "--bad", "1.2", "--with", "absent", options)).stderr).toMatch(
      /exited with code \d: .*absent/,
    );
  });
});

test("a partial clone whose submodule has a relative URL", async () => {
  const p = project({ "cases/a.input": "publish say.json", "../home/.gitconfig": '[protocol "file"]\nallow = always' });
  const identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"];
  const git = (folder, ...args) =>
    execFileSync("git", [...identity, "-C", p.at(folder), ...args], { env: p.env, encoding: "utf8", stdio: "pipe" });
  const commit = (folder, files, message) => {
    p.write(files);
    git(folder, "init", "-q");
    git(folder, "add", "-A");
    git(folder, "commit", "-q", "-m", message);
  };
  commit("far/library", { "far/library/name": "say.json" }, "library");
  commit("far/kernel", { "far/kernel/readme": "" }, "start");
  git("far/kernel", "submodule", "add", "-q", "../library", "library");
  for (const [n, text] of ["old", "old", "new", "new"].entries())
    commit("far/kernel", { "far/kernel/say.json": JSON.stringify(says(text)) + " ".repeat(n) }, `commit ${n}`);
  git("far/kernel", "config", "uploadpack.allowFilter", "true");
  git(".", "clone", "-q", "--filter=blob:none", `file://${p.at("far/kernel")}`, "near");
  const missing = () => git("near", "rev-list", "--objects", "--missing=print", "HEAD").match(/^\?/gm);
  const before = missing();
  expect(before).toHaveLength(3);
  const build = `git submodule update -q --init && cp "$(cat library/name)" '${p.at("cases")}'`;
  const args = ["--repo", "near", "--good", "HEAD~3", "--bad", "HEAD", "--build", build];
  const { stdout } = await p.exits(0, "bisect", "cases", ...args, "--kernel-cmd", `node '${FAULTY}' {connection_file}`);
  expect(stdout).toMatch(/first bad: \w+ commit 2/);
  expect(missing()).toEqual(before);

  git("far/kernel", "tag", "old", "HEAD~3");
  git(".", "clone", "-q", "--depth=1", "--no-single-branch", `file://${p.at("far/kernel")}`, "shallow");
  git("shallow", "fetch", "-q", "--depth=1", "origin", "tag", "old");
  for (const good of ["old", "HEAD~3"]) {
    const ends = ["--repo", "shallow", "--good", good, "--bad", "HEAD", "--kernel-cmd", "k {connection_file}"];
    expect((await p.exits(2, "bisect", "cases", ...ends)).stderr).toContain("git fetch --unshallow");
  }
});

needing(UV)("--environment finds the package of each change, and its release, with no other flag", async () => {
  const p = project({
    "golden.toml": `${settingsOf("python3")}env = { PYTHONPATH = "../site" }`,
    "a.input":
      "# %% one\nimport first; first.word\n# %% two\nimport second, third; second.word\n# %% three\nopen('data').read()",
    data: "old",
  });
  const words = { first: "aabb", second: "aaab", third: "aaaa" };
  const releases = Object.entries(words).flatMap(([name, each]) =>
    [...each].map((word, at) => ({ name, version: `${at + 1}.0`, code: `word = "${word}"` })),
  );
  mkdirSync(p.at("../bin"));
  symlinkSync(UV, p.at("../bin/uv"));
  const options = {
    env: { PATH: `${p.at("../bin")}:${VENV}/bin:/bin`, PIP_INDEX_URL: await packageIndex(p, releases) },
  };
  const install = (version) => {
    rmSync(p.at("../site"), { recursive: true, force: true });
    for (const name of Object.keys(words))
      cpSync(p.at(`../wheels/${name}-${version}`), p.at("../site"), { recursive: true });
  };
  install("1.0");
  await p.exits(2, "bisect", "a.input", "--environment");
  await p.exits(0, "run", "--update");
  install("4.0");
  p.write({ data: "new" });
  const { stdout } = await p.exits(
    0,
    "bisect",
    "a.input",
    "--environment",
    "--all",
    "--json",
    "--reporter",
    "terminal=said",
    options,
  );
  expect(JSON.parse(stdout)).toMatchObject({
    package: "first",
    culprits: [
      { package: "first", last_good: "2.0", first_bad: "3.0" },
      { package: "second", first_bad: "4.0" },
    ],
  });
  expect(p.read("said")).toMatch(/first bad: first 3.0[\s\S]*with the approved packages too.\n {2}three: /);
});

test("--npm installs from the registry that the project's .npmrc gives a scope", async () => {
  const p = project({ "package.json": "{}", "a.input": "publish say.json" });
  const tarballs = {};
  for (const version of ["1.0.0", "1.1.0"]) {
    const files = { "package.json": { name: "@own/k", version }, "say.json": says(version) };
    for (const [name, value] of Object.entries(files)) p.write({ [`../package/${name}`]: JSON.stringify(value) });
    tarballs[version] = execFileSync("tar", ["cz", "-C", p.base, "package"]);
  }
  const url = await registry((own) => {
    const manifestOf = (version) => [
      version,
      { name: "@own/k", version, dist: { tarball: `${own}/scope/${version}.tgz` } },
    ];
    const versions = Object.fromEntries(Object.keys(tarballs).map(manifestOf));
    const packed = Object.entries(tarballs).map(([version, bytes]) => [`/scope/${version}.tgz`, bytes]);
    return {
      "/scope/@own/k": { name: "@own/k", versions, "dist-tags": { latest: "1.1.0" } },
      ...Object.fromEntries(packed),
    };
  });
  p.write({
    ".npmrc": `@own:registry=${url}/scope/\n`,
    "../home/.npmrc": `registry=${url}\naudit=false\nupdate-notifier=false\n`,
  });
  const build = ["--build", `cp {dir}/node_modules/@own/k/say.json '${p.dir}'`];
  const args = ["--npm", "@own/k", "--good", "1.0.0", "--bad", "1.1.0", ...build];
  const { stdout } = await p.exits(0, "bisect", ...args, "--kernel-cmd", `node '${FAULTY}' {connection_file}`);
  expect(stdout).toContain("first bad: 1.1.0");
  expect(readdirSync(p.at("../home/.cache"), { recursive: true }).filter((file) => file.endsWith(".npmrc"))).toEqual(
    [],
  );
});
