// The suites golden/lite-pyodide and golden/lite-javascript have the ordinary work of a kernel in a browser.
import { cpSync, readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { onSite, SITE } from "../support/lite.ts";
import { notebook, on } from "../support/notebooks.ts";
import { eventually, project } from "../support/project.ts";

const PATIENT = { "golden.toml": "start_timeout = 240" };
const JAVASCRIPT = ["--lite", SITE, "--kernel", "javascript"];

test.each([
  [["--lite", "absent"], "there is no JupyterLite site at absent"],
  [["--lite", "."], "is not a JupyterLite site, since it has no app"],
  [["--lite", "site", "--browser", "./absent"], 'the browser "./absent" was not found'],
  [["--lite", "site", "--browser", process.execPath], "before it was ready; it must be Chromium, Chrome or Edge"],
])("%j is an error that names its cause", async (flags, cause) => {
  const p = project({ "a.input": "1", "site/jupyter-lite.json": "{}", "site/lab/index.html": "" });
  expect((await p.exits(125, "run", "a.input", ...flags)).stdout).toContain(cause);
});

onSite("a notebook runs in its folder of the contents, and an import that the site lacks fails", async () => {
  const lesson = notebook(['assert open("numbers.csv").read() == "1,2,3\\n"'], on("python3", "python"));
  const p = project({
    ...PATIENT,
    "content/lessons/read.ipynb": lesson,
    "content/lacks.ipynb": notebook(["import absent_package"], on("python", "python")),
  });
  cpSync(SITE, p.at("site"), { recursive: true });
  p.write({ "site/files/lessons/read.ipynb": lesson });
  const { stdout } = await p.exits(1, "run", "--against", "nothing", "--lite", "site", "content");
  expect(stdout).toMatch(/No module named 'absent_package'[\s\S]*1 passed, 1 failed/);
});

onSite("an unknown kernel, and a kernel that cannot load, each say why", async () => {
  const p = project({ ...PATIENT, "a.input": "1" });
  cpSync(SITE, p.at("site"), { recursive: true, filter: (file) => !file.endsWith("pyodide.mjs") });
  const run = async (kernel) => (await p.exits(125, "run", "a.input", "--lite", "site", "--kernel", kernel)).stdout;
  expect(await run("ruby")).toMatch(/the site has no such kernel; it has .*javascript/);
  expect(await run("python")).toContain("the page failed to fetch /static/pyodide/pyodide.mjs (HTTP 404)");
});

onSite("a cell that never ends is stopped, and the next case has a fresh kernel and fresh storage", async () => {
  const count = 'indexedDB.databases().then((all) => console.log(all.filter(({ name }) => name === "mine").length))';
  const p = project({
    ...PATIENT,
    "a.input":
      '// %% until="stream:stored"\nindexedDB.open("mine").onsuccess = () => console.log("stored")\n// %% timeout=2\nfor (;;);',
    "b.input": `// %% until="stream"\n${count}`,
  });
  await p.exits(1, "run", "--jobs", "1", "--repeat", "1", ...JAVASCRIPT);
  expect(p.json("a.output").steps[1].outcome).toBe("timeout");
  expect(p.json("b.output").steps[0].iopub).toContainEqual(
    expect.objectContaining({ content: { name: "stdout", text: "0\n" } }),
  );
});

onSite("compare takes one kernel of this machine and one of a site", async () => {
  const p = project({ ...PATIENT, "a.input": "6 * 7" });
  const { stdout } = await p.exits(1, "compare", "a.input", "--kernel", "echo", ...JAVASCRIPT);
  expect(stdout).toMatch(/^- .*echo.*\n\+ JavaScript[\s\S]*"42"/);
});

onSite("after SIGKILL, neither the browser nor its profile is left", async () => {
  const p = project({ ...PATIENT, "a.input": "for (;;);" });
  const { child, seen, done } = p.launch(["run", "--verbose", ...JAVASCRIPT]);
  await expect.poll(() => seen.stdout + seen.stderr, { timeout: 240_000 }).toContain("execute_input");
  expect(p.processes().length).toBeGreaterThan(2);
  child.kill("SIGKILL");
  await done;
  await p.expectNothingLeft();
  await eventually(() => [p.env.TMPDIR, p.env.HOME].flatMap((folder) => readdirSync(folder))).toEqual([]);
});

/** Code that holds up a caller of the library coincident, just as a busy machine may, until its answer has begun to come. */
const DAWDLE = `(message) => {
  const [, buffer, name] = [Object.values(message ?? {})[0]].flat();
  const end = Date.now() + 500;
  if (buffer instanceof Int32Array && !name) while (Atomics.load(buffer, 0) === 0 && Date.now() < end);
}`;

onSite("Pyodide's kernel reads whole answers, though it and its page come late to wait for each other", async () => {
  const inPage = `const post = Worker.prototype.postMessage;
    Worker.prototype.postMessage = function (...args) { post.apply(this, args); (${DAWDLE})(args[0]); };`;
  const inWorker = `postMessage.call = (to, ...args) => { postMessage.apply(to, args); (${DAWDLE})(args[0]); }; 0`;
  const cells = [
    'with open("large.txt", "w") as file: file.write("x" * 3_000_000)',
    `import js\njs.eval(${JSON.stringify(inWorker)})`,
    'assert len(open("large.txt").read()) == 3_000_000',
  ];
  const p = project({ ...PATIENT, "a.ipynb": notebook(cells, on("python", "python")) });
  cpSync(SITE, p.at("site"), { recursive: true });
  const html = p.read("site/repl/index.html");
  p.write({ "site/repl/index.html": html.replace("<head>", `<head><script>{${inPage}}</script>`) });
  expect(p.read("site/repl/index.html")).not.toBe(html);
  await p.exits(0, "run", "--against", "nothing", "--lite", "site", "a.ipynb");
});
