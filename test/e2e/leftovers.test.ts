import { expect } from "vitest";
import { settingsOf, withKernel } from "../support/kernels.ts";
import { notebook } from "../support/notebooks.ts";
import { project } from "../support/project.ts";

const python = withKernel("python3");
const SETUP =
  "import hashlib, os, random, secrets; D = open('data.txt').read(); sha = lambda text: hashlib.sha256(text.encode()).hexdigest()";
const onPython = (files) =>
  project({ "golden.toml": `${settingsOf("python3")}setup = "${SETUP}"`, "data.txt": "PASSED", ...files });

python.each([
  ["appends to a file", 'open("log", "a").write(D); print(sha(open("log").read()), secrets.token_hex(16))'],
  [
    "reads what it wrote before",
    'os.makedirs("out", exist_ok=True); print(sha(D + str(os.listdir("out")))); open("out/a", "w");',
  ],
  ["fails the second time", 'try: os.mkdir("res"); print(sha(D))\nexcept OSError: print(sha("")); raise'],
])("the digest of a step that %s is no id", async (_, code) => {
  const p = onPython({ "a.input": code });
  const { stdout } = await p.exits(0, "run", "-u");
  expect(p.read("a.expected")).toMatch(/"text": "[0-9a-f]{64}(?: <id-1>)?\\n"/);
  expect(stdout).toMatch(/first recording changed (?:log|out\/a|res\/), and the case depends on what it leaves behind/);
  expect(stdout.trimEnd().split("\n").at(-1)).toBe("a.input varied between recordings, so the next run will fail.");
  await p.exits(1, "run");
  if (!p.has("log")) return;
  expect(p.read("log")).toBe("PASSED".repeat(4));
  await p.exits(1, "run", "--fix", "-u", "--repeat", "3");
  expect(p.read("a.input")).toBe(code);
});

python("a case that saves a file still has its ids numbered and its timings scrubbed", async () => {
  const p = onPython({
    "a.input":
      'key = secrets.token_hex(16); open("map.html", "w").write(key); print(key, "took", random.SystemRandom().random(), "s")',
  });
  await p.exits(0, "run", "--fix", "-u");
  expect(p.read("a.expected")).toContain("<id-1> took <n> s");
  await p.exits(0, "run");
});

python.each([
  ["a.input", "%%writefile a.py\nx = 1", "a.py"],
  ["a.input", 'os.mkdir("res")', "res/"],
  ["n.ipynb", notebook(['os.mkdir("res")']), "res/"],
  ["a.input", 'os.remove("inbox/once")', "inbox/"],
])("%s with %j is said to depend on %s", async (name, source, file) => {
  const p = onPython({ [name]: source, "inbox/once": "" });
  const { stdout } = await p.exits(1, "run", name);
  expect(stdout).toContain(`the first recording changed ${file}, and the case depends on what it leaves behind`);
  expect(stdout).not.toMatch(/kernel's fault|random/);
});

python("a line that only a cold cache prints is shown, and no cause is named", async () => {
  const p = onPython({
    "a.input":
      'import sys; cache = os.path.expanduser("~/cache")\nif not os.path.exists(cache): os.mkdir(cache); print("building the cache", file=sys.stderr)\nprint("done")',
  });
  const { stdout } = await p.exits(1, "run");
  expect(stdout).toContain("only in recording 1 of 2: building the cache");
  expect(stdout).not.toMatch(/fault|random|leaves behind/);
});
