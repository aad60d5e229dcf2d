import { connect, createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { needing, PYTHON, ROOT } from "../support/kernels.ts";
import { BIN, eventually, printed, project } from "../support/project.ts";
import { jupyterServer } from "../support/servers.ts";

const python = needing(PYTHON);

python("the ipykernel suite passes through a server, and every kernel is deleted", async () => {
  const { url, kernels, options } = await jupyterServer();
  const p = project();
  const { stdout } = await p.exits(0, "run", `${ROOT}/golden/ipykernel`, "--server", url, "--out-dir", "out", options);
  expect(stdout).toContain("7 passed");
  expect(await kernels()).toEqual([]);
});

python("so do comms with buffers and exact numbers in the older framing, which gateways speak", async () => {
  const { url, options } = await jupyterServer(["--ZMQChannelsWebsocketConnection.kernel_ws_protocol="]);
  const p = project();
  p.copySuite("ipykernel");
  await p.exits(0, "run", "comms.input", "output.input", "--server", url, options);
});

python(
  "a refused token, a rate limit, a death and a lost connection are named, and the token shows nowhere",
  async () => {
    const { url, port, token, kernels, options, home } = await jupyterServer();
    const p = project({
      "token.input":
        'import os\nt = os.environ["JUPYTER_TOKEN"]\nprint(t)\nprint(t[:9], end="", flush=True)\nprint(t[9:])\nraise ValueError(t)',
      "flood.input": 'print("x" * 5_000_000)',
      "death.input": "import os; os._exit(1)",
      "lost.input": 'import time; open("waiting", "w"); time.sleep(600)',
    });
    const run = (code, ...args) => p.exits(code, "run", "--server", url, ...args);
    const refused = await run(125, "token.input", { env: { JUPYTER_TOKEN: "wrong-token" } });
    expect(refused.stdout).toContain("refused the token in JUPYTER_TOKEN (HTTP 403)");
    expect(refused.all).not.toContain("wrong-token");
    expect((await p.exits(2, "run", "token.input", "--server", `${url}?key=${token}`)).all).not.toContain(token);
    expect((await run(125, "token.input", "--kernel", "nope", options)).stdout).toMatch(
      /no such kernel; it has .*python3/,
    );

    const { all } = await run(
      1,
      "token.input",
      "--verbose",
      "--reporter",
      "json",
      "--reporter",
      "html=r.html",
      options,
    );
    expect(all + p.read("r.html") + p.read("token.output")).not.toContain(token);
    expect(printed(p.json("token.output").steps[0])).toBe("<token>\n<token>\n");

    const { stdout } = await run(1, "flood.input", "death.input", options);
    expect(stdout).toMatch(/reports that the kernel died[\s\S]*dropped output at its IOPub data rate limit/);
    await p.exits(1, "approve", "flood.input");

    const sockets = [];
    const proxy = createServer((client) => {
      const server = connect(port, "127.0.0.1");
      sockets.push(...[client, server].map((socket) => socket.on("error", () => {})));
      client.pipe(server).pipe(client);
    });
    await new Promise((resolve) => proxy.listen(0, "127.0.0.1", resolve));
    onTestFinished(() => void proxy.close());
    const { done } = p.launch(["run", "lost.input", "--server", url.replace(port, proxy.address().port)], options);
    await eventually(() => home.has("waiting")).toBe(true);
    for (const socket of sockets) socket.destroy();
    expect(await done).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("the connection to the server was lost"),
    });
    expect(await kernels()).toEqual([]);
  },
);

python.each(["SIGINT", "SIGKILL"])("%s deletes the remote kernel", async (signal) => {
  const { url, kernels, options, home } = await jupyterServer();
  const p = project({ "a.input": 'import time; open("waiting", "w"); time.sleep(600)' });
  const { child } = p.launch(["run", "--server", url], options);
  await eventually(() => home.has("waiting")).toBe(true);
  expect(await kernels()).toHaveLength(1);
  child.kill(signal);
  await eventually(kernels).toEqual([]);
});

python("--existing uses a running kernel, counts from one, and leaves it running", async () => {
  const owner = project();
  const { child } = owner.start(PYTHON, ["-m", "ipykernel_launcher", "-f", owner.at("kernel.json")]);
  await eventually(() => owner.has("kernel.json") && owner.read("kernel.json")).toContain("hb_port");
  const p = project({ "a.input": "# %%\n6 * 7\n# %%\n1 / 0", "b.input": "# %% [restart]" });
  const existing = ["--existing", owner.at("kernel.json")];
  await p.approveAll("a.input", ...existing);
  await p.exits(0, "run", "a.input", ...existing);
  expect((await p.exits(2, "run", "b.input", ...existing)).stdout).toContain(
    "would end a kernel that golden did not start",
  );
  expect(child.exitCode).toBe(null);
});

test("a running kernel that goes away is a death", async () => {
  const { startReplay } = await import("../../dist/index.js");
  const kernel = await startReplay([`${ROOT}/golden/ir/life-cycle.expected`]);
  const p = project({ "a.input": "Sys.sleep(60)" });
  const { seen, done } = p.start(process.execPath, [BIN, "run", "--verbose", "--existing", kernel.connectionFile]);
  await eventually(() => seen.stderr).toContain("execute_input");
  await kernel.close();
  expect(await done).toMatchObject({ code: 1, stdout: expect.stringMatching(/the kernel closed its \w+ socket/) });
});
