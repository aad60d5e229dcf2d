import { cpSync, mkdirSync, rmSync, symlinkSync } from "node:fs";
import { expect } from "vitest";
import { needing, PYTHON, tomlFor, VENV } from "../support/kernels.ts";
import { project } from "../support/project.ts";
import { packageIndex } from "../support/wheels.ts";

const UV = `${VENV}/bin/uv`;

/** A project whose kernel has a virtualenv of its own, which borrows ipykernel, and an index with these releases. */
async function withIndex(input, releases) {
  const p = project({ "a.input": input });
  p.write({
    "golden.toml": tomlFor([p.at("../env/bin/python"), "-m", "ipykernel_launcher", "-f", "{connection_file}"]),
  });
  await p.exec(PYTHON, ["-m", "venv", "--without-pip", "../env"]);
  const siteOf = async (python) =>
    (await p.exec(python, ["-c", "import site; print(site.getsitepackages()[0])"])).stdout.trim();
  const [site, borrowed] = [await siteOf(p.at("../env/bin/python")), await siteOf(PYTHON)];
  mkdirSync(p.at("../bin"));
  symlinkSync(UV, p.at("../bin/uv"));
  const asked = [];
  const env = { PATH: `${p.at("../bin")}:${VENV}/bin:/bin`, PIP_INDEX_URL: await packageIndex(p, releases, asked) };
  return {
    p,
    asked,
    /** Replaces all that the virtualenv has by these releases, and these further files. */
    install(names, files = {}) {
      rmSync(site, { recursive: true });
      p.write({ "../extra/borrowed.pth": borrowed });
      for (const [name, text] of Object.entries(files)) p.write({ [`../extra/${name}`]: text });
      for (const folder of [...names.map((name) => `../wheels/${name}`), "../extra"])
        cpSync(p.at(folder), site, { recursive: true });
      p.remove("../extra");
    },
    async bisect(code) {
      const flags = ["--environment", "--all", "--json", "--reporter", "terminal=said"];
      const json = JSON.parse((await p.exits(code, "bisect", "a.input", ...flags, { env })).stdout);
      const reasons = Object.fromEntries(json.not_put_back.map((each) => [each.package, each.reason]));
      return { ...json, reasons, said: p.read("said") };
    },
  };
}

const release = (name, version, word, more = {}) => ({ name, version, code: `word = "${word}"`, ...more });

needing(UV)("--environment asks the index for no package that came from elsewhere", async () => {
  const origins = {
    editable: ["direct_url.json", '{"url": "file:///a", "dir_info": {"editable": true}}', "an editable install"],
    folder: ["direct_url.json", '{"url": "file:///a", "dir_info": {}}', "from a folder"],
    wheeled: ["direct_url.json", '{"url": "file:///a.whl", "archive_info": {}}', "from a file"],
    cloned: ["direct_url.json", '{"url": "file:///a", "vcs_info": {"vcs": "git"}}', "from a repository"],
    pointed: ["RECORD", "pointed.pth,,\n", "an editable install"],
    forged: ["INSTALLER", "conda\n", "by conda"],
  };
  const legacy = { "linked.egg-link": "/a\n.", "linked.py": "", "egg-2.0-py3.11.egg-info/PKG-INFO": "", "egg.py": "" };
  const names = [...Object.keys(origins), "linked", "egg", "gone"];
  const { p, asked, install, bisect } = await withIndex(
    `# %% own\nimport ${Object.keys(origins)}, linked, egg; editable.word\n# %% public\nimport public; public.word\n` +
      "# %% gone\ntry: import gone\nexcept ImportError: pass",
    [
      ...names.flatMap((name) => [release(name, "1.0", "old"), release(name, "2.0", "new")]),
      release("needed", "1.0", "old"),
      { name: "public", version: "1.0", code: "from needed import word", metadata: "Requires-Dist: needed" },
      release("public", "2.0", "new"),
    ],
  );
  install([...names, "public", "needed"].map((name) => `${name}-1.0`));
  await p.exits(0, "run", "--update");
  const marks = Object.entries(origins).map(([name, [file, text]]) => [`${name}-2.0.dist-info/${file}`, text]);
  install(
    [...Object.keys(origins), "public"].map((name) => `${name}-2.0`),
    { ...Object.fromEntries(marks), ...legacy },
  );
  const { reasons, said, culprits } = await bisect(0);
  expect(asked.filter((url) => !/public|needed/.test(url))).toEqual([]);
  expect(culprits).toMatchObject([{ package: "public", first_bad: "2.0" }]);
  expect(reasons).toEqual({
    ...Object.fromEntries(Object.entries(origins).map(([name, [, , why]]) => [name, expect.stringContaining(why)])),
    linked: expect.stringContaining("setup.py develop"),
    egg: expect.stringContaining("as an egg"),
    gone: expect.stringContaining("not installed today"),
  });
  expect(said).toMatch(/not put back.\n {2}own: [\s\S]*editable 1.0: it is an editable install/);
});

needing(UV)("--environment neither clears nor blames a release that the kernel did not load", async () => {
  const tie = `import sys, types, os; m = sys.modules.setdefault("space", types.ModuleType("space")); m.__path__ = [os.path.join(sys._getframe(1).f_locals["sitedir"], "space")]`;
  const word = (text) => `word = "${text}"`;
  const cells = [
    "import space.tied; space.tied.word",
    "import layout.part; layout.part.word",
    "import site, sys; sys.path.insert(0, site.getsitepackages()[0]); import ahead; ahead.word",
  ];
  // A folder with no __init__.py loses to one that has it, wherever the two stand on the path.
  const layout = (version, text, more) => ({
    name: "layout",
    version,
    files: { "layout/part.py": word(text), ...more },
  });
  const regular = { "layout/__init__.py": "" };
  const { p, install, bisect } = await withIndex(cells.map((cell) => `# %%\n${cell}\n`).join(""), [
    ...["1.0", "4.0"].flatMap((version) => [
      { name: "tied", version, files: { "space/tied.py": word(version), "tied-nspkg.pth": tie } },
      release("ahead", version, version),
    ]),
    ...[
      layout("1.0", "old", regular),
      layout("2.0", "old"),
      layout("3.0", "old", regular),
      layout("4.0", "new", regular),
    ],
  ]);
  install(["tied-1.0", "ahead-1.0", "layout-1.0"]);
  await p.exits(0, "run", "--update");
  install(["tied-4.0", "ahead-4.0", "layout-4.0"]);
  const { reasons, said, culprits, tried } = await bisect(0);
  expect(JSON.stringify(tried)).toContain("the kernel loaded 4.0, although 2.0 came first");
  const reason = "the kernel loaded 4.0, although 1.0 came first on PYTHONPATH";
  expect(reasons).toEqual({ tied: reason, ahead: reason });
  expect(said).not.toContain("with the approved packages too");
  expect(culprits).toMatchObject([{ package: "layout", last_good: "3.0", first_bad: "4.0" }]);
});

needing(UV)("--environment tries 1.0 for 1.0+cpu, unless the index has that, or 1.0 is today's", async () => {
  const names = ["plain", "exact", "same"];
  const { p, install, bisect } = await withIndex(names.map((name) => `# %%\nimport ${name}; ${name}.word\n`).join(""), [
    ...[release("plain", "1.0", "old"), release("plain", "2.0", "new"), release("plain", "3.0", "new")],
    ...[release("exact", "1.0+cpu", "old"), release("exact", "2.0", "new"), release("same", "1.0", "new")],
  ]);
  const local = (name) => ({ [`${name}.py`]: 'word = "old"', [`${name}-1.0+cpu.dist-info/RECORD`]: "" });
  install(["exact-1.0+cpu"], { ...local("plain"), ...local("same") });
  await p.exits(0, "run", "--update");
  install(["plain-3.0", "exact-2.0", "same-1.0"]);
  const { reasons, culprits } = await bisect(0);
  expect(culprits).toMatchObject([
    { package: "exact", last_good: "1.0+cpu", first_bad: "2.0" },
    { package: "plain", last_good: "1.0", first_bad: "2.0" },
  ]);
  expect(reasons).toEqual({
    plain: "1.0+cpu cannot be installed, so 1.0 was tried in its place",
    same: expect.stringContaining("1.0+cpu cannot be installed: "),
  });
});
