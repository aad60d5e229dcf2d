import { expect } from "vitest";
import { needing, PYTHON, ROOT, settingsOf, withKernel } from "../support/kernels.ts";
import { printed, project } from "../support/project.ts";
import { jupyterServer } from "../support/servers.ts";

const python = needing(PYTHON);
const withCase = (text, kernel = "python3") => project({ "golden.toml": settingsOf(kernel), "a.input": text });
const stepsOf = (p) => p.json("a.output").steps;

const START = `# %% [debug] command="initialize" record=false
{"adapterID": "golden"}
# %% [debug] command="attach" record=false
`;
const stoppingIn = (code) => `${START}# %% [debug] command="dumpCell" save={"file": "body.sourcePath"}
${JSON.stringify({ code })}
# %% [debug] command="setBreakpoints"
{"source": {"path": "<file>"}, "breakpoints": [{"line": 2}]}
# %% stops until="debug_event:stopped" save={"thread": "debug_event.body.threadId"}
${code}
`;
const CONTINUE = '# %% [debug] command="continue"\n{"threadId": "<thread>"}\n';
const ON_CONTROL = '# %% asks [request] msg_type="list_subshell_request" channel="control"\n';

python(
  "a saved value keeps its type in options, answers, code options and JSON bodies, and the transcript keeps its name",
  async () => {
    const p = withCase(`# %% [complete] save={"start": "cursor_start", "word": "matches.0"}
x = enumera
# %% [inspect] cursor_pos="<start>" save={"found": "reply.content.found"}
x = len
# %% stdin=["<word> at <start>"] save={"said": "stream.text"}
print(input(), "<word>")
# %% code="print(<start> + 1)" user_expressions={"n": "len('<word>')"}
# %% record=false
import comm, os
comm.get_comm_manager().register_target("t", lambda _, m: print(*list(m["content"]["data"].values())[:3], os.path.samefile(m["content"]["data"]["d"], ".")))
# %% [comm_open] target_name="t"
{"a": ["<start>"], "b": "<found>", "c": "<other> <said>", "d": "<case>"}
`);
    await p.exits(0, "run", "--update");
    const steps = stepsOf(p);
    expect(steps[1].request.content.cursor_pos).toBe("<start>");
    expect([2, 3, 5].map((at) => printed(steps[at]))).toEqual([
      "enumerate at 4 <word>\n",
      "5\n",
      "[4] True <other> enumerate at 4 <word>\n True\n",
    ]);
    expect(steps[3].reply.content.user_expressions.n.data["text/plain"]).toBe("9");
  },
);

python.each([
  [
    "a message that never comes",
    '# %% until="stream:ready" timeout=3\nprint("set")\n1 / 0\n',
    'until was not met: no stream with "ready" had come after 3 s, and the step has ended; the step had stdout "set\\n", error "ZeroDivisionError',
  ],
  [
    "a wrong field",
    `${START}# %% [debug] command="dumpCell" save={"file": "body.path"}\n{"code": "1"}\n# %% [debug] command="source"\n{"source": {"path": "<file>"}}\n`,
    'save cannot keep <file>, since no message has the field "body.path" (the nearest is "body.sourcePath"); the step had debug_reply {"body":{"sourcePath"',
  ],
  [
    "a debugger that was not started",
    '# %% [debug] command="dumpCell" save={"file": "body.sourcePath"}\n{"code": "1"}\n',
    'the step had debug_reply {}; a debugger gives this answer until [debug] steps have sent "initialize" and "attach"',
  ],
  [
    "a cell that is left stopped",
    stoppingIn("a = 1\nb = 2").replace("stops ", "stops timeout=6 "),
    'the debugger has stopped the step, and no [debug] step has sent "continue"',
  ],
  [
    "an open step that outlasts its timeout while a later step waits",
    '# %% until="execute_input" timeout=3\nimport time; time.sleep(60)\n# %% queue=true\n1\n',
    "timed out after 3 s: the step was still open, and a later execute_request had no reply either",
  ],
])("%s is one fault that shows what did come", async (_, text, fault) => {
  const p = withCase(text);
  await p.exits(1, "run", "--update");
  expect(stepsOf(p).flatMap((step) => step.fault ?? [])).toEqual([expect.stringContaining(fault)]);
  expect(p.has("a.expected")).toBe(false);
});

python(
  "an open step keeps its output, its prompt and its interrupt, and the next step on its shell waits for it",
  async () => {
    const p = withCase(`# %% until="stream:one" interrupt_after=2 expect="error" ignore=["traceback"]
import time
print("on", end="", flush=True); print("e", flush=True); print("two", flush=True)
time.sleep(60)
${ON_CONTROL}# %% until="input_request" stdin=[] expect="error" ignore=["traceback"]
input()
# %% [request] msg_type="interrupt_request" channel="control"
# %% until="stream:late"
import threading; threading.Timer(0.5, print, ["late"]).start()
# %% until="execute_input"
time.sleep(60)
# %% [restart]
# %%
"time" in dir()
`);
    await p.exits(0, "run", "--update");
    await p.exits(0, "run");
    const steps = stepsOf(p);
    expect(steps.map(({ during }) => during === true)).toEqual([false, true, false, true, false, false, false, false]);
    expect([steps[0], steps[4]].map(printed)).toEqual(["one\ntwo\n", "late\n"]);
    expect([steps[0].interrupted, steps[2].reply.content.ename, steps[5].outcome]).toEqual([
      true,
      "KeyboardInterrupt",
      "death",
    ]);
  },
);

python.each([
  ["a print", 'until="stream:ready"', 'print("ready", flush=True)'],
  ["a display", 'until="display_data"', 'display("ready")'],
])(
  "an interrupt lets the cell finish the work that follows %s, and meets it where it waits",
  async (_, until, code) => {
    const p = withCase(`# %% ${until}
import hashlib, time
${code}
began = time.thread_time()
while time.thread_time() < began + 0.02: hashlib.sha1(bytes(10**6))
try: time.sleep(60)
except KeyboardInterrupt: print("woken")
# %% [request] msg_type="interrupt_request" channel="control"
`);
    await p.exits(0, "run", "--update", "--repeat", "3");
    expect(printed(stepsOf(p)[0])).toMatch(/woken\n$/);
  },
);

withKernel("ir")("a request that waits for the running cell has no during", async () => {
  const p = withCase('# %% until="execute_input"\nSys.sleep(1)\n# %% [kernel_info] queue=true\n', "ir");
  await p.exits(0, "run", "--update");
  expect(stepsOf(p)[1]).toMatchObject({ reply: { msg_type: "kernel_info_reply" } });
  expect(stepsOf(p)[1].during).toBeUndefined();
});

python("conversations pass through a server", async () => {
  const { url, options } = await jupyterServer();
  const p = project();
  p.copySuite("ipykernel-conversations");
  const { stdout } = await p.exits(0, "run", "breakpoint.input", "control.input", "--server", url, options);
  expect(stdout).toContain("2 passed");
});

python("--fix mends a value that varies in a debugger's reply", async () => {
  const evaluate =
    '# %% [debug] command="evaluate"\n{"expression": "f\'took {__import__(\\"time\\").process_time():.4f} s\'", "context": "repl"}\n';
  const p = withCase(stoppingIn("a = 1\nb = 2") + CONTINUE + evaluate);
  await p.exits(0, "run", "--fix", "--update", "--repeat", "3");
  expect(p.read("a.input")).toMatch(/command="evaluate" scrub=/);
  await p.exits(0, "run");
});

python("the script of a bug report holds the conversation, and shows the symptom without golden", async () => {
  const kills = `# %% [debug] command="stackTrace" save={"frame": "body.stackFrames.0.id"}
{"threadId": "<thread>"}
# %% [debug] command="evaluate"
{"expression": "__import__('os')._exit(code)", "frameId": "<frame>"}
`;
  const p = withCase(stoppingIn("code = 3\ndel code") + kills + CONTINUE);
  await p.exits(0, "shrink", "a.input", "--out", "small.input", "--max-time", "1", "--reporter", "markdown=bug.md");
  expect(p.read("small.input")).toContain('until="debug_event:stopped"');
  const [, script] = /```python\n(.*?)```/s.exec(p.read("bug.md"));
  expect(script).not.toContain(ROOT);
  expect((await p.exec(PYTHON, ["-c", script])).stderr).toContain("The fault showed.");
});

python("bisect finds the commit from which parent headers lack the subshell", async () => {
  const subshell = `# %% [request] msg_type="create_subshell_request" channel="control" save={"id": "subshell_id"}
# %% subshell_id="<id>"\n1\n`;
  const p = project({ "a.input": subshell });
  const git = (...args) => p.exec("git", ["-c", "user.name=test", "-c", "user.email=test@example.invalid", ...args]);
  await git("init");
  for (const [number, bug] of ["threads-leak", "threads-leak", "parents-lack-subshell"].entries()) {
    p.write({ "start.sh": `exec '${PYTHON}' '${ROOT}/test/kernels/buggy_ipykernel.py' ${bug} -f "$1" # ${number}` });
    await git("add", "start.sh");
    await git("commit", "-m", `commit ${number}`);
  }
  const kernel = ["--kernel-cmd", "sh {dir}/start.sh {connection_file}"];
  const { stdout } = await p.exits(
    0,
    "bisect",
    "a.input",
    "--repo",
    ".",
    "--good",
    "HEAD~2",
    "--bad",
    "HEAD",
    ...kernel,
  );
  expect(stdout).toMatch(/commit 2[\s\S]*parent_subshell/);
});
