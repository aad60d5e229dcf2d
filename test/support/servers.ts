import { randomBytes } from "node:crypto";
import { readdirSync } from "node:fs";
import { PYTHON, ROOT, VENV } from "./kernels.ts";
import { eventually, project } from "./project.ts";

/** A real jupyter_server on loopback, in a project of its own. */
export async function jupyterServer(settings = [], token = randomBytes(16).toString("hex"), base = "/base") {
  const home = project();
  const args = [
    "-m",
    "jupyter_server",
    "--ip=127.0.0.1",
    "--port=0",
    "--allow-root",
    `--ServerApp.base_url=${base}/`,
    ...settings,
  ];
  const env = {
    JUPYTER_TOKEN: token,
    PYTHONHASHSEED: "0",
    JUPYTER_RUNTIME_DIR: home.at("run"),
    PATH: `${VENV}/bin:${process.env.PATH}`,
  };
  const { seen } = home.start(PYTHON, args, { env });
  await eventually(() => seen.stderr).toContain("is running at");
  // The server says so before it has written the file that names its port.
  const info = () => home.json(`run/${readdirSync(home.at("run")).find((name) => /^jpserver-\d+\.json$/.test(name))}`);
  await eventually(info).toHaveProperty("port");
  const { port } = info();
  const url = `http://127.0.0.1:${port}${base}`;
  const kernels = async () =>
    (await fetch(`${url}/api/kernels`, { headers: { authorization: `token ${token}` } })).json();
  return { url, port, token, home, kernels, options: { env: { JUPYTER_TOKEN: token } } };
}

export const gatewayProgram = (name) => `${ROOT}/.kernels/${name}-gateway/bin/jupyter-${name}gateway`;

/** A real Kernel Gateway or Enterprise Gateway on loopback. */
export async function gateway(name, env = {}) {
  const argv = [PYTHON, "-m", "ipykernel_launcher", "-f", "{connection_file}"];
  const home = project({
    "kernels/python3/kernel.json": JSON.stringify({ argv, display_name: "p", language: "python" }),
  });
  // Both go on to the next port if this one is taken, and say which they took.
  const port = String(30_000 + Math.floor(Math.random() * 2000));
  const settings = {
    KG_IP: "127.0.0.1",
    KG_PORT: port,
    EG_IP: "127.0.0.1",
    EG_PORT: port,
    EG_RESPONSE_IP: "127.0.0.1",
  };
  const users = { KERNEL_USERNAME: "ada", EG_UNAUTHORIZED_USERS: "mallory", EG_RESPONSE_PORT: "0" };
  const all = { ...settings, ...users, JUPYTER_PATH: home.dir, OF_THE_SERVER: "yes", ...env };
  const { seen } = home.start(gatewayProgram(name), [], { env: all });
  await eventually(() => seen.stderr).toMatch(/is available at http:.*:\d+/);
  return /is available at (http:\S+)/.exec(seen.stderr)[1];
}
