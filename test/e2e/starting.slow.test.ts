import { chmodSync, readFileSync, symlinkSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { faulty, needing, PYTHON, ROOT, specOf, VENV, withKernel } from "../support/kernels.ts";
import { eventually, printed, project } from "../support/project.ts";

const python = needing(PYTHON);
const ECHO_MAIN = `${ROOT}/dist/tools/serve/echo-main.js`;
const ECHO_ARGV = [process.execPath, ECHO_MAIN, "{connection_file}"];
const spec = (fields) => JSON.stringify({ argv: ECHO_ARGV, ...fields });
const said = (p, name = "a") => printed(p.json(`${name}.output`).steps[0]);
const ONCE = ["run", "--update", "--repeat", "1"];

describe("IOPub", () => {
  test("a start that lacks only IOPub is made again", async () => {
    const p = project({ "golden.toml": faulty("start_timeout = 5", "mute-once"), "a.input": "x" });
    await p.exits(0, ...ONCE);
    expect([p.has("was-mute"), said(p)]).toEqual([true, "x"]);
  });

  test("it is waited for as long as start_timeout says, in one process", async () => {
    const p = project({ "golden.toml": faulty("", "late-iopub"), "a.input": "x" });
    await p.exits(0, ...ONCE, { env: { FAULTY_STARTS: p.at("starts") } });
    expect(p.read("starts")).toBe("x");
  });
});

describe("golden's own sockets", () => {
  /** Makes golden's connects and monitors throw `code`, where `when` holds of their number. */
  function failing(code, when) {
    const p = project({
      "golden.toml": 'kernel = "echo"',
      "a.input": "x",
      "fail.cjs": `
        const { Dealer, Socket, Subscriber } = require(${JSON.stringify(`${ROOT}/node_modules/zeromq`)});
        let n = 0;
        const mayFail = () => {
          n++;
          if (process.argv.includes("run") && ${when}) throw Object.assign(new Error("Injected"), { code: "${code}" });
        };
        for (const { prototype } of [Dealer, Subscriber]) {
          Object.defineProperties(prototype, {
            connect: { value(address) { mayFail(); Socket.prototype.connect.call(this, address); } },
            events: { get() { mayFail(); return Reflect.get(Socket.prototype, "events", this); } },
          });
        }`,
    });
    return [p, { env: { NODE_OPTIONS: `--require ${p.at("fail.cjs")}` } }];
  }

  test.each([1, 2, 3, 4])("a signal that breaks into call %i changes nothing", async (at) => {
    const [p, options] = failing("EINTR", `n === ${at}`);
    await p.exits(0, ...ONCE, options);
    expect(said(p)).toBe("x");
  });

  test.each([1, 2, 4])("a failure at call %i is named, and the kernel is ended", async (at) => {
    const [p, options] = failing("EMFILE", `n === ${at}`);
    expect((await p.exits(125, ...ONCE, options)).all).toContain("cannot open a socket to it: Injected");
  });
});

describe("finding a kernel", () => {
  /** A Python that has ipykernel and no kernelspec, behind a script as pyenv's. */
  async function behindShim(p) {
    await p.exec(PYTHON, ["-m", "venv", "--without-pip", "env"]);
    p.write({
      "env/lib/python3.11/site-packages/more.pth": `${VENV}/lib/python3.11/site-packages\n`,
      "shims/python3": `#!/bin/sh\nexec '${p.at("env/bin/python3")}' "$@"\n`,
      "json.py": 'open("ran", "w")',
    });
    chmodSync(p.at("shims/python3"), 0o755);
    return { env: { PATH: `${p.at("shims")}:${process.env.PATH}` } };
  }

  python("in the prefix of a Python behind a shim, which is also {prefix}", async () => {
    const p = project({ "a.input": "x", "env/share/jupyter/kernels/mine/kernel.json": spec() });
    const options = await behindShim(p);
    await p.exits(0, ...ONCE, "--kernel", "mine", options);
    symlinkSync(process.execPath, p.at("env/bin/runner"));
    p.write({ "elsewhere/kernel.json": spec({ argv: ["{prefix}/bin/runner", ...ECHO_ARGV.slice(1)] }) });
    await p.exits(0, "run", "--kernel", "./elsewhere", options);
    expect(p.has("ran")).toBe(false);
  });

  python.each(["python3", "python"])("an importable ipykernel, as %s", async (name) => {
    const p = project({ "cases/a.input": "import sys; print(sys.prefix.endswith('/env'))" });
    const options = await behindShim(p);
    await p.exits(0, ...ONCE, "--kernel", name, options);
    expect(said(p, "cases/a")).toBe("True\n");
    expect((await p.exits(0, "kernels", options)).stdout).toMatch(/^python3 +python +ipykernel, in .*env/m);
  });

  test("under PYTHONUSERBASE, with ~ in its command", async () => {
    const p = project({
      "a.input": "x",
      "base/share/jupyter/kernels/mine/kernel.json": spec({ argv: ["~/runner", "~/main.js", "{connection_file}"] }),
    });
    symlinkSync(process.execPath, path.join(p.env.HOME, "runner"));
    symlinkSync(ECHO_MAIN, path.join(p.env.HOME, "main.js"));
    await p.exits(0, ...ONCE, "--kernel", "mine", { env: { PYTHONUSERBASE: p.at("base") } });
  });

  test("one for another provisioner is refused", async () => {
    const provisioned = (provisioner_name) => spec({ metadata: { kernel_provisioner: { provisioner_name } } });
    const p = project({
      "a.input": "x",
      "far/kernel.json": provisioned("ssh"),
      "near/kernel.json": provisioned("local-provisioner"),
    });
    expect((await p.exits(125, "run", "--kernel", "./far")).stdout).toMatch(/provisioner "ssh".*--server/);
    await p.exits(0, ...ONCE, "--kernel", "./near");
  });
});

describe("CurveZMQ", () => {
  const KEYS = "import ipykernel, json; print('curve_secretkey' in json.load(open(ipykernel.get_connection_file())))";

  withKernel("python3")("a kernel that declares it gets keys, and has no warning in its log", async () => {
    const p = project({ "a.input": `# %%\n${KEYS}\n# %%\nimport os; os._exit(1)` });
    const { stdout } = await p.exits(1, "run", "--kernel", specOf("python3"));
    expect(said(p)).toBe("True\n");
    expect(stdout).not.toMatch(/encrypt/i);
  });

  test("one that declares it and ignores them runs in the clear", async () => {
    const p = project({ "a.input": "x", "golden.toml": `${faulty()}metadata = { supported_encryption = "curve" }` });
    await p.exits(0, ...ONCE);
  });

  python("--existing takes the keys of a file that it finds in the runtime folder", async () => {
    const owner = project();
    const start = `
import time, jupyter_client
manager = jupyter_client.KernelManager(transport_encryption="required", connection_file="kernel-1234.json")
manager.start_kernel()
print("started", flush=True)
time.sleep(600)`;
    const { seen } = owner.start(PYTHON, ["-c", start]);
    await eventually(() => seen.stdout).toContain("started");
    const p = project({ "a.input": KEYS });
    const options = { env: { JUPYTER_RUNTIME_DIR: owner.dir } };
    await p.exits(0, ...ONCE, "--existing", "kernel-1234.json", options);
    expect(said(p)).toBe("True\n");
    await p.exits(0, "run", "--existing", "1234", options);
    expect((await p.exits(2, "run", "--existing", "99", options)).all).toContain(`here or in ${owner.dir}`);
  });
});

describe("a kernel that declares protocol 5.6", () => {
  const xeus = `${ROOT}/.kernels/xeus/bin/python`;

  needing(xeus)("registers ports of its own", async () => {
    const argv = [xeus, "-m", "xpython_launcher", "-f", "{connection_file}"];
    const code = `import json, os, socket
offered = json.load(open(os.environ["GOLDEN_KERNEL_FOLDER"] + "/connection.json"))["shell_port"]
print(socket.socket().connect_ex(("127.0.0.1", offered)) != 0)`;
    const p = project({ "a.input": code, "k/kernel.json": spec({ argv, kernel_protocol_version: "5.6" }) });
    await p.exits(0, ...ONCE, "--kernel", "./k");
    expect(said(p)).toBe("True\n");
  });

  test("may take the ports that it is offered", async () => {
    const p = project({ "a.input": "x", "k/kernel.json": spec({ kernel_protocol_version: "5.6" }) });
    await p.exits(0, ...ONCE, "--kernel", "./k");
  });
});

test("init starts from the samples, or else with a step that needs no code", async () => {
  const starter = async (language) => {
    const p = project({ "k/kernel.json": spec({ language }) });
    await p.exits(0, "init", "--kernel", "./k");
    await p.exits(0, ...ONCE);
    return readFileSync(p.at("golden/hello.input"), "utf8");
  };
  expect(await starter("Scheme")).toMatch(/^; %% greets\n.*hello, world.*\n\n; %% computes\n\(\* 6 7\)\n$/);
  expect(await starter("forth")).toBe("# %% says who it is [kernel_info]\n");
});
