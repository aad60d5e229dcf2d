import { createServer } from "node:http";
import { createServer as createSecureServer } from "node:https";
import { describe, expect, onTestFinished, test } from "vitest";
import { needing, PYTHON } from "../support/kernels.ts";
import { printed, project } from "../support/project.ts";
import { gateway, gatewayProgram, jupyterServer } from "../support/servers.ts";

const python = needing(PYTHON);
const ONCE = ["run", "--update", "--repeat", "1"];
const said = (p) => printed(p.json("a.output").steps[0]);

async function listening(server) {
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close());
  return `127.0.0.1:${server.address().port}`;
}

python("a server with no token", async () => {
  const { url, kernels } = await jupyterServer(["--IdentityProvider.token="], "");
  const p = project({ "a.input": "# %%\nprint(1)\n# %% [restart]\n# %%\n2" });
  await p.exits(0, ...ONCE, "--server", `${url}/tree`);
  expect(await kernels()).toEqual([]);
});

python("the URL as Jupyter prints it, also where the base is named as a page is", async () => {
  const { port, token } = await jupyterServer([], undefined, "/lab");
  const p = project({ "a.input": 'import os; print(os.environ["JUPYTER_TOKEN"])' });
  for (const page of ["", "/lab", "/lab/tree/a.ipynb"]) {
    const { all } = await p.exits(0, ...ONCE, "--server", `http://127.0.0.1:${port}/lab${page}?token=${token}`);
    expect([said(p), all.includes(token)]).toEqual(["<token>\n", false]);
  }
});

python("a token that is a word is hidden only where it is labelled as one", async () => {
  const { url, options } = await jupyterServer([], "test");
  const p = project({ "a.input": '# %%\nprint("the latest test, at /?token=test")\n# %%\n"latest"' });
  await p.exits(0, ...ONCE, "--strict", "--server", url, options);
  expect(said(p)).toBe("the latest test, at /?token=<token>\n");
});

describe.each(["kernel", "enterprise"])("the %s gateway", (name) => {
  const withIt = needing(gatewayProgram(name), PYTHON);

  withIt("keeps its environment unless the case sets one", async () => {
    const url = await gateway(name, { EG_INHERITED_ENVS: "OF_THE_SERVER" });
    const p = project({
      "a.input": 'import os; print(os.getenv("OF_THE_SERVER"), os.getenv("KERNEL_MINE"), os.getenv("MINE"))',
    });
    await p.exits(0, ...ONCE, "--server", url);
    expect(said(p)).toBe("yes None None\n");
    p.write({ "golden.toml": '[env]\nKERNEL_MINE = "1"\nKERNEL_USERNAME = "ada"\nMINE = "2"' });
    await p.exits(0, ...ONCE, "--server", url);
    expect(said(p)).toMatch(name === "kernel" ? "None 1 None\n" : / 1 None\n$/);
  });

  withIt("is waited for at its limit, and gives its reason when the wait is over", async () => {
    const url = await gateway(name, { KG_MAX_KERNELS: "1", EG_MAX_KERNELS: "1" });
    const p = project({ "a.input": "1", "b.input": "2", "c.input": "3" });
    await p.exits(0, ...ONCE, "--jobs", "3", "--server", url);
    expect((await fetch(`${url}/api/kernels`, { method: "POST", body: "{}" })).status).toBe(201);
    p.write({ "golden.toml": "start_timeout = 1" });
    const { stdout } = await p.exits(125, "run", "--server", url);
    expect(stdout).toMatch(/HTTP 403: .*limit.*1 s for that \(start_timeout\)/i);
  });
});

needing(gatewayProgram("enterprise"), PYTHON)("a user who is not allowed is told so", async () => {
  const p = project({ "a.input": "1", "golden.toml": '[env]\nKERNEL_USERNAME = "mallory"' });
  const { stdout } = await p.exits(125, "run", "--server", await gateway("enterprise"));
  expect(stdout).toMatch(/HTTP 403: User 'mallory' is not authorized/);
});

test("a 429 is asked again after the time that it names, and a redirect says where to go", async () => {
  const times = [];
  const host = await listening(
    createServer((request, response) => {
      if (request.method === "POST" && times.push(Date.now()) === 1) response.writeHead(429, { "retry-after": "1" });
      else response.writeHead(308, { location: `https://127.0.0.1:1/moved${request.url}` });
      response.end();
    }),
  );
  const { stdout } = await project({ "a.input": "1" }).exits(125, "run", "--server", `http://${host}`);
  expect(stdout).toMatch(/redirects to https:\/\/127.0.0.1:1\/moved\/ .*--server/);
  expect(times[1] - times[0]).toBeGreaterThan(900);
});

needing("/usr/bin/openssl")("a certificate that is not trusted says how to trust it", async () => {
  const p = project({ "a.input": "1" });
  const subject = ["-subj", "/CN=golden", "-addext", "subjectAltName=IP:127.0.0.1"];
  await p.exec("openssl", [
    "req",
    "-x509",
    "-newkey",
    "rsa:2048",
    "-nodes",
    "-keyout",
    "key",
    "-out",
    "cert",
    ...subject,
  ]);
  const refuse = (_, response) => response.writeHead(500).end('{"message": "reached"}');
  const host = await listening(createSecureServer({ key: p.read("key"), cert: p.read("cert") }, refuse));
  const run = ["run", "--server", `https://${host}`];
  expect((await p.exits(125, ...run)).stdout).toMatch(/not trusted.*NODE_EXTRA_CA_CERTS/);
  expect((await p.exits(125, ...run, { env: { NODE_EXTRA_CA_CERTS: p.at("cert") } })).stdout).toContain("reached");
});
