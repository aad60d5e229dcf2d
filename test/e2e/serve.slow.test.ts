import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { needing, PYTHON, ROOT, VENV } from "../support/kernels.ts";
import { ifLong } from "../support/long.ts";
import { BIN, ECHO, printed, project } from "../support/project.ts";

const python = needing(PYTHON);
const serving = (...args) => [
  "--kernel-cmd",
  `node '${BIN}' serve ${args.map((arg) => `'${arg}'`).join(" ")} -f {connection_file}`,
];

async function installed(p, ...args) {
  await p.exits(0, "serve", ...args, "--install", "Mock", "--prefix", "prefix");
  return { env: { JUPYTER_PATH: p.at("prefix/share/jupyter") } };
}

test.each(readdirSync(`${ROOT}/golden`))(
  "golden/%s passes against the replay of its own transcripts",
  async (suite) => {
    const p = project();
    p.copySuite(suite, "suite");
    const flags = ["--kernel", "mock", "--reporter", "json", await installed(p, "--replay", "suite")];
    const { cases } = JSON.parse((await p.run("run", "suite", ...flags)).stdout);
    // A kernel in a browser never gets a shutdown_request. Its replay does, and must answer it.
    const inBrowser = { status: "failed", faults: [], changes: [{ kind: "added", message: "shutdown_reply" }] };
    expect(cases).toMatchObject(cases.map(() => (suite.startsWith("lite-") ? inBrowser : { status: "passed" })));
  },
);

test("recordings of one request come in order, and an unrecorded one names the nearest", async () => {
  const said = (code, text, execution_count) => ({
    request: { msg_type: "execute_request", content: { code } },
    iopub: ["busy", text, "idle"].map((word) =>
      word === text
        ? { msg_type: "stream", content: { name: "stdout", text } }
        : { msg_type: "status", content: { execution_state: word } },
    ),
    reply: { msg_type: "execute_reply", content: { status: "ok", execution_count } },
  });
  const p = project({
    "t.json": JSON.stringify({
      golden: 1,
      steps: [said("start()", "", 1), said("next()", "one", 2), said("next()", "two", 3)],
    }),
    "a.input": "# %%\nnext()\n# %%\nnext()\n# %%\nnext()\n# %%\nnxt()\n# %% queue=true\nstart()\n# %% [complete]\nx",
  });
  await p.exits(1, "run", ...serving("--replay", p.at("t.json")));
  const { steps } = p.json("a.output");
  expect(steps.slice(0, 3).map((step) => [printed(step), step.reply.content.execution_count])).toEqual([
    ["one", 1],
    ["two", 2],
    ["two", 3],
  ]);
  expect(steps.slice(3).map(({ reply }) => reply.content)).toMatchObject([
    { status: "error", evalue: expect.stringMatching(/not recorded; the nearest that was is: next\(\)$/) },
    { status: "aborted" },
    { status: "ok", matches: [] },
  ]);
});

test("the showcase sends every kind of message, with no finding, and help lists each test", async () => {
  const tests = JSON.parse(readFileSync(`${ROOT}/src/tools/serve/showcase.json`, "utf8")).steps.map(
    ({ request }) => request.content.code,
  );
  const p = project({ "a.input": tests.map((code) => `# %% stdin=["x"]\n${code}\n`).join("") });
  expect((await p.exits(1, "run", ...serving("--showcase"))).stdout).not.toContain("findings");
  const { steps } = p.json("a.output");
  expect(printed(steps[0]).match(/^test\(\d+\)/gm)).toEqual(tests.slice(1));
  const types = steps.flatMap(({ iopub, stdin = [] }) => [...iopub, ...stdin].map(({ msg_type }) => msg_type));
  expect([...new Set(types)].sort().join(" ")).toBe(
    "clear_output comm_close comm_msg comm_open debug_event display_data error execute_input execute_result input_reply input_request status stream update_display_data",
  );
});

test.each([[["--echo"]], [["--showcase"]], ...ifLong([["--replay", `${ROOT}/golden/ipykernel`]])])(
  "check finds no must in serve %s",
  async (args) => {
    const { stdout } = await project().run("check", "--reporter", "json", ...serving(...args));
    const [{ findings, checks }] = JSON.parse(stdout).kernels;
    expect(findings.filter(({ level }) => level === "must")).toEqual([]);
    for (const name of ["bad-signature", "wire-format", "parent-ids", "shutdown"])
      expect(checks).toContainEqual(expect.objectContaining({ name, result: "pass" }));
  },
);

python("jupyter run, which adds its files to a kernel's command, works on a served kernel", async () => {
  const p = project({ "cell.txt": "hello" });
  const ran = await p.exec(
    PYTHON,
    ["-m", "jupyter_client.runapp", "--kernel", "mock", "cell.txt"],
    await installed(p, "--echo"),
  );
  expect(ran).toMatchObject({ code: 0, stdout: "hello" });
  expect((await p.exits(2, "serve", "--echo", "--install", "two", "words")).stderr).toContain(
    '"words" belongs to none',
  );
});

test("--install replaces only its own kernelspec", async () => {
  const p = project({ "share/jupyter/kernels/real/kernel.json": "{}" });
  await p.exits(2, "serve", "--echo", "--install", "real", "--prefix", ".");
  await p.exits(2, "serve", "--echo", "--install", "../up", "--prefix", ".");
  for (const kind of ["--echo", "--showcase"]) await p.exits(0, "serve", kind, "--install", "mine");
  expect((await p.exits(0, "kernels")).stdout).toMatch(/^mine +showcase .*\/home\//m);
});

python("nbclient and jupyter_client execute a notebook on a replayed IRkernel", async () => {
  const p = project({
    "client.py": String.raw`
import json, nbformat, nbclient, jupyter_client
cells = ['cat("hello\\n")', "6 * 7\n", 'IRdisplay::display_html("<b>bold</b>")']
notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code) for code in cells])
nbclient.execute(notebook, kernel_name="mock")
nbformat.validate(notebook)
with jupyter_client.manager.run_kernel(kernel_name="mock") as client:
    reply = client.complete("alphab", reply=True, timeout=60)
print(json.dumps([notebook, reply["content"]["matches"]]))`,
  });
  const { stdout, stderr } = await p.exec(PYTHON, ["client.py"], await installed(p, "--replay", `${ROOT}/golden/ir`));
  const [notebook, matches] = JSON.parse(stdout || stderr);
  expect([notebook.metadata.language_info.name, matches]).toEqual(["R", ["alphabet"]]);
  expect(notebook.cells).toMatchObject([
    { execution_count: 1, outputs: [{ text: "hello\n" }] },
    { execution_count: 2, outputs: [{ data: { "text/plain": "[1] 42" } }] },
    { execution_count: 3, outputs: [{ data: { "text/html": "<b>bold</b>" } }] },
  ]);
});

python("jupyter_kernel_test passes on a replayed ipykernel", async () => {
  const p = project({ "definition.py": readFileSync(`${ROOT}/test/kernels/ipykernel_definition.py`) });
  await p.exits(0, "import", "definition.py", { env: { VIRTUAL_ENV: VENV } });
  await p.exits(0, "approve");
  const { env } = await installed(p, "--replay", "golden");
  const { stderr } = await p.exec(PYTHON, ["-m", "unittest", "definition"], {
    env: { ...env, KERNEL_UNDER_TEST: "mock" },
  });
  // The one skip is the history range, which the definition leaves out.
  expect(stderr).toMatch(/Ran 12 tests.*\s+OK \(skipped=1\)/);
});

test.each([1, 2])("a <time> element is replayed as it stands in format %i", async (golden) => {
  const html = "<p>Born <time>1815-12-10</time></p>";
  const p = project({ "golden.toml": ECHO, "a.input": html, "b.input": html });
  p.write({ "a.expected": JSON.stringify({ golden, steps: [] }) });
  await p.exits(0, "run", "a.input", "--update");
  await p.exits(0, "run", "b.input", "--update", ...serving("--replay", p.at("a.expected")));
  expect(printed(p.json("b.output").steps[0])).toBe("<p>Born <!time>1815-12-10</time></p>");
});

python("a front end gets neutral answers, the comms that are open, and the debugger under its own seq", async () => {
  const p = project({
    "client.py": `
import json, jupyter_client
with jupyter_client.manager.run_kernel(kernel_name="mock") as client:
    def ask(method, *args):
        asked = getattr(client, method)(*args)
        while (reply := client.get_shell_msg(timeout=60))["parent_header"]["msg_id"] != asked:
            pass
        return reply["content"]
    def debug(**content):
        client.control_channel.send(client.session.msg("debug_request", {"type": "request", **content}))
        return client.get_control_msg(timeout=60)["content"]
    seen = [ask("is_complete", "new"), ask("inspect", "new"), ask("history"), ask("comm_info"), ask("execute", "new")]
    seen += [debug(seq=71, command="initialize", arguments={"clientID": "another"}), debug(seq=72, command="threads")]
print(json.dumps(seen))`,
  });
  const options = await installed(p, "--replay", `${ROOT}/golden/ipykernel`);
  const { stdout, stderr } = await p.exec(PYTHON, ["client.py"], options);
  const seen = JSON.parse(stdout || stderr);
  expect(seen).toMatchObject([
    { status: "unknown" },
    { status: "ok", found: false },
    { status: "ok" },
    { status: "ok" },
    { status: "error", ename: "NotRecorded" },
    { request_seq: 71, success: true, body: { supportsSetVariable: true } },
    { request_seq: 72, success: false },
  ]);
  expect(seen[3].comms).toEqual({});
  expect(stderr).toContain("this is_complete_request was not recorded");
  expect(p.json("prefix/share/jupyter/kernels/mock/kernel.json").metadata.debugger).toBe(true);
});
