import { readdirSync } from "node:fs";
import { expect } from "vitest";
import { needing, PYTHON, settingsOf, VENV, withKernel } from "../support/kernels.ts";
import { ECHO, eventually, project } from "../support/project.ts";

const python = needing(PYTHON);

const CLIENT = `
import time, jupyter_client
def start():
    manager, client = jupyter_client.manager.start_new_kernel(kernel_name="recorder")
    return manager, client
def replies(*ids):
    while True:
        reply = client.get_shell_msg(timeout=120)
        if reply["parent_header"]["msg_id"] == ids[-1]:
            return reply["content"]
def run(code, answer=None):
    return client.execute_interactive(code, timeout=120, stdin_hook=lambda _: client.input(answer), output_hook=lambda _: None)
manager, client = start()
`;

async function recorderIn(settings, script) {
  const p = project({ "golden.toml": settings, "client.py": CLIENT + script });
  await p.exits(0, "serve", "--record", "a.input", "--install", "recorder", "--prefix", "../prefix");
  return { p, options: { env: { JUPYTER_PATH: p.at("../prefix/share/jupyter") } } };
}

async function recorded(settings, script) {
  const { p, options } = await recorderIn(settings, `${script}\nmanager.shutdown_kernel()`);
  const { code, all } = await p.exec(PYTHON, ["client.py"], options);
  expect(code, all).toBe(0);
  await p.expectNothingLeft();
  await p.exits(0, "run", "--update");
  await p.exits(0, "run");
  return p;
}

const LANGUAGES = {
  ir: ["#", "alphabet <- 1", 'cat(readline("name? "))', "Sys.sleep(60)", 'Sys.sleep(0.5); stop("no")'],
  deno: [
    "//",
    "let alphabet = 1",
    'prompt("name?")',
    "while (true) {}",
    'await new Promise((go) => setTimeout(go, 500)); throw "no"',
  ],
};

for (const [name, [sign, define, ask, loop, fail]] of Object.entries(LANGUAGES)) {
  withKernel(name, "python3")(`jupyter_client on ${name} writes a case that golden repeats`, async () => {
    const q = JSON.stringify;
    const p = await recorded(
      settingsOf(name),
      `
replies(client.execute("1", silent=True), client.kernel_info(), client.history())
replies(client.execute("2", store_history=False))
run(${q(define)})
assert "alphabet" in replies(client.complete("alphab"))["matches"]
run(${q(ask)}, "Ada")
looping = client.execute(${q(loop)})
time.sleep(1.5)
manager.interrupt_kernel()
replies(looping)
manager.restart_kernel()
client.wait_for_ready(120)
replies(client.execute(${q(fail)}), client.execute(${q(define)}))
time.sleep(1)`,
    );
    const steps = [
      `\n${define}`,
      " [complete]\nalphab",
      ` stdin=["Ada"]\n${ask}`,
      ` interrupt_after=N\n${loop}`,
      " [restart]",
    ];
    const all = [...steps, ` expect="error"\n${fail}`, ` queue=true\n${define}`];
    expect(p.read("a.input").replace(/(?<=after=)[\d.]+/, "N")).toBe(
      all.map((step) => `${sign} %%${step}\n`).join("\n"),
    );
  });
}

withKernel("python3")("a password is not written, and a death is, with what follows it", async () => {
  const p = await recorded(
    settingsOf("python3"),
    `
assert run("import getpass; assert getpass.getpass()", "hunter2")["content"]["status"] == "ok"
client.execute("import os; os._exit(3)")
while manager.is_alive():
    time.sleep(0.05)
manager.restart_kernel(now=True)
client.wait_for_ready(120)
run("6 * 7")`,
  );
  expect(p.read("a.input")).toMatch(/stdin=\["not recorded"\]\n.*\n\n# %% expect="death"\n.*\n\n# %%\n6 \* 7\n$/);
});

python("a second kernel gets a second name, and a front end that is killed leaves a case and no process", async () => {
  const script = 'run("one")\nmanager, client = start()\nrun("two")\nprint("ready", flush=True)\ntime.sleep(600)';
  const { p, options } = await recorderIn(ECHO, script);
  p.write({ "a.input": "mine" });
  const { child, seen } = p.start(PYTHON, ["client.py"], options);
  await eventually(() => seen.stdout).toContain("ready");
  child.kill("SIGKILL");
  await p.expectNothingLeft();
  const cases = readdirSync(p.dir).filter((name) => name.endsWith(".input"));
  expect(Object.fromEntries(cases.map((name) => [name, p.read(name)]))).toEqual({
    "a.input": "mine",
    "a-2.input": "# %%\none\n",
    "a-3.input": "# %%\ntwo\n",
  });
});

python("a recorder keeps the kernelspec that it was installed for, and the case has its name", async () => {
  const p = project({ "client.py": `${CLIENT}run("6 * 7")\nmanager.shutdown_kernel()` });
  const inVenv = { env: { JUPYTER_PATH: `${VENV}/share/jupyter` } };
  await p.exits(0, "serve", "--record", "a.input", "-k", "async", "--install", "recorder", "--prefix", "..", inVenv);
  const { code, all } = await p.exec(PYTHON, ["client.py"], { env: { JUPYTER_PATH: p.at("../share/jupyter") } });
  expect(code, all).toBe(0);
  expect(p.read("a.input")).toBe('# %% [settings] kernel="async"\n\n# %%\n6 * 7\n');
});
