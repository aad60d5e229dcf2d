// Cases that change files. A run never copies the project, and runs a case only in its own folder.
import { execFileSync } from "node:child_process";
import { expect } from "vitest";
import { NOTE, runsOf, settingsOf, withKernel } from "../support/kernels.ts";
import { notebook, ran } from "../support/notebooks.ts";
import { project } from "../support/project.ts";

const python = withKernel("python3");
const SETUP =
  "import glob, hashlib, os, random, secrets, shutil, time, uuid; D = open('data.txt').read(); sha = lambda text: hashlib.sha256(text.encode()).hexdigest()";
const onPython = (files) =>
  project({ "golden.toml": `${settingsOf("python3")}setup = "${SETUP}"`, "data.txt": "PASSED", ...files });

python.each([
  ["a commit", "!git commit --allow-empty -m step", "rev-list --count HEAD", "3"],
  ["a tag", '%%sh\ngit tag "v$(git tag | wc -l)"; git tag > tags; cat tags', "tag", "v0\nv1"],
  [
    "a branch",
    '%%sh\ngit branch "b$(git branch | wc -l)"; git branch | tee log',
    "for-each-ref --format=x refs/heads/b*",
    "x\nx",
  ],
])("a cell that makes %s in a git worktree does so twice", async (_, code, question, answer) => {
  const p = project({ "../main/golden.toml": settingsOf("python3"), "../main/n.ipynb": notebook([code]) });
  p.write({ "../home/.gitconfig": "[user]\nname = golden\nemail = golden@example.invalid\n" });
  const git = (words) =>
    execFileSync("git", words.split(" "), { cwd: p.at("../main"), env: p.env })
      .toString()
      .trim();
  for (const words of ["init -q -b main", "add .", "commit -qm first", "worktree add -q -b work ../tree"]) git(words);
  await p.exits(1, "run", "n.ipynb", { cwd: p.at("../tree") });
  expect(git(question.replace("HEAD", "work"))).toBe(answer);
});

python.each([
  ["a styled table", 'import pandas as pd; df = pd.read_csv("../data/in.csv"); df.to_csv("out.csv"); df.style'],
  ["a map", 'import folium; m = folium.Map([float(open("../data/in.csv").read()[2:]), 0]); m.save("m.html"); m'],
  ["a bare UUID", 'shutil.copy("../data/in.csv", "."); print(uuid.uuid4().hex, open("in.csv").read())'],
])("a notebook that reads outside the project, writes a file and shows %s passes", async (_, code) => {
  const p = onPython({ "../data/in.csv": "a\n1", "n.ipynb": notebook([code]) });
  expect((await p.exits(0, "run", "-u", "n.ipynb")).stdout).not.toContain("varies");
  await p.exits(0, "run");
  p.write({ "../data/in.csv": "a\n2" });
  await p.exits(1, "run");
});

python.each([
  ["many files", Object.fromEntries(Array.from({ length: 3000 }, (_, n) => [`many/${n % 30}/${n}`, ""]))],
  ["a large file", { large: Buffer.alloc(9_000_000) }],
  ["a repository", { ".git/HEAD": "", ".git/objects/a": "" }],
])("nothing of a project with %s is copied", async (_, files) => {
  const look =
    'print(len(glob.glob(os.environ["TEST_PROJECT"] + "/tmp/**/data.txt", recursive=True)), file=open(os.path.expanduser("~/copies"), "a"), flush=True)';
  const p = onPython({
    ...files,
    "n.ipynb": notebook([look, 'open("out", "w").close(); print(secrets.token_hex(16))']),
  });
  await p.exits(1, "run", "n.ipynb");
  expect(p.read("../home/copies")).toBe("0\n0\n");
});

python.each([
  ["appends to a file", 'open("log", "a").write(D); print(sha(open("log").read()))'],
  [
    "reads what it wrote before",
    'os.makedirs("out", exist_ok=True); print(sha(D + str(os.listdir("out")))); open("out/a", "w");',
  ],
  ["fails the second time", 'try: os.mkdir("res"); print(sha(D))\nexcept OSError: print(sha("")); raise'],
])("the digest of a step that %s is no id", async (_, code) => {
  const p = onPython({ "a.input": code });
  const { stdout } = await p.exits(0, "run", "-u");
  expect(p.read("a.expected")).toMatch(/"text": "[0-9a-f]{64}\\n"/);
  expect(stdout).toMatch(/the case changed (?:log|out\/a|res\/), which a later recording may have read/);
  expect(stdout.trimEnd().split("\n").at(-1)).toBe(
    "a.input varied between recordings, so the next run will fail; the warnings above say what to do.",
  );
});

python.each([
  ["a log's digest", 'open("log", "a").write(D); print("sum", sha(open("log").read()))'],
  ["a count of runs", 'open("log", "a").write(D); print("size", os.path.getsize("log"), "bytes")'],
  ["a cold cache", 'print("hits", int(os.path.exists("cache")), "so far"); open("cache", "w").close()'],
])("--fix hides no change of %s", async (_, code) => {
  const p = onPython({ "a.input": code });
  expect((await p.exits(1, "run", "--fix", "-u", "--repeat", "3")).stdout).toContain(
    "the case depends on what it leaves behind",
  );
  expect(p.read("a.input")).toBe(code);
});

const TIMED = 'start = time.perf_counter(); time.sleep(0.01); print("took", time.perf_counter() - start, "s")';

python.each([
  ["a random number", "x = random.random(); print(x)", "seed=0"],
  ["a key", 'x = secrets.token_hex(16); print("key", x)', "<hex>"],
  ["a number that no seed reaches", 'x = random.SystemRandom().random(); print("drew", x, "points")', "drew"],
])("--fix on %s, a timing and a written file runs at most 11 times, and says so first", async (_, code, option) => {
  const p = onPython({ "n.ipynb": notebook([NOTE, code, TIMED, 'open("out", "w").write(f"{x:.3}");']) });
  const { stdout, stderr } = await p.exits(0, "run", "--fix", "-u", "n.ipynb");
  expect(stderr).toContain("--fix runs each case up to 11 times");
  expect(runsOf(p).length).toBeLessThanOrEqual(11);
  expect(stdout).toContain(`ran ${runsOf(p).length} times`);
  expect(stdout).toContain(option);
  await p.exits(0, "run");
});

python("an id that is approved or saved stays an id beside a written file", async () => {
  const code = 'open("out", "w").close(); print(secrets.token_hex(16))';
  const p = onPython({ "a.input": `${code.split("; ")[1]}\n# %%\nprint(D)` });
  await p.exits(0, "run", "-u");
  p.edit("golden.toml", "import glob", "open('out', 'w').close(); import glob");
  p.write({ "data.txt": "FAILED" });
  await p.exits(0, "run", "-u");
  expect(p.read("a.expected")).toMatch(/<id-\d>\\n[\s\S]*FAILED/);

  const saved = `${"0123456789abcdef".repeat(2)}\n`;
  const logged = 'open("log", "a").write(D); print(sha(open("log").read())[:32])';
  p.write({ "id.ipynb": notebook([ran(code, saved)]), "log.ipynb": notebook([ran(logged, saved)]) });
  await p.exits(0, "run", "--against", "stored", "id.ipynb");
  expect((await p.exits(1, "run", "--against", "stored", "log.ipynb")).stdout).toContain("the case changed log");
});

python("files that another case or Python's own cache writes leave a case's ids alone", async () => {
  const p = onPython({
    "helper.py": "",
    "a.input": 'import helper\nwhile not os.path.exists("si" + "gn"): time.sleep(0.01)\nprint(secrets.token_hex(16))',
    "b.input": 'open("sign", "w").close()',
  });
  await p.exits(0, "run", "-u", "-j", "2");
  expect(p.read("a.expected")).toMatch(/"<id-\d>\\n"/);
});

python("a line that only a cold cache outside the project prints is shown, and no cause is named", async () => {
  const p = onPython({
    "a.input":
      'import sys; cache = os.path.expanduser("~/cache")\nif not os.path.exists(cache): os.mkdir(cache); print("building the cache", file=sys.stderr)\nprint("done")',
  });
  const { stdout } = await p.exits(1, "run");
  expect(stdout).toContain("only in recording 1 of 2: building the cache");
  expect(stdout).not.toMatch(/fault|random|case changed/);
});
