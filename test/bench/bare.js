// The least that a client can do: start a kernel for each notebook, send its cells, wait for reply and idle, kill it.
// Usage: bare.js PYTHON NOTEBOOK...
import { spawn } from "node:child_process";
import { createHmac, randomUUID } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { Dealer, Subscriber } from "zeromq";

const [python, ...notebooks] = process.argv.slice(2);
const total = notebooks.length;
let nextPort = 10_000;
const running = new Set();
process.on("exit", () => {
  for (const kernel of running) kernel.kill("SIGKILL");
});

const joined = (lines) => [lines].flat().join("");

async function run(file) {
  const ports = Object.fromEntries(
    ["shell", "iopub", "stdin", "control", "hb"].map((name) => [`${name}_port`, nextPort++]),
  );
  const key = randomUUID();
  writeFileSync(
    `${file}.connection`,
    JSON.stringify({ ...ports, key, ip: "127.0.0.1", transport: "tcp", signature_scheme: "hmac-sha256" }),
  );
  const kernel = spawn(python, ["-m", "ipykernel_launcher", "-f", `${file}.connection`], { stdio: "ignore" });
  running.add(kernel);
  const [shell, iopub] = [Dealer, Subscriber].map(
    (Socket) => new Socket({ linger: 0, reconnectInterval: 5, receiveTimeout: 30_000 }),
  );
  shell.connect(`tcp://127.0.0.1:${ports.shell_port}`);
  iopub.connect(`tcp://127.0.0.1:${ports.iopub_port}`);
  iopub.subscribe();
  await iopub.receive();
  const ask = async (msg_type, request) => {
    const header = { msg_id: randomUUID(), msg_type, session: key, username: "", version: "5.3" };
    const parts = [header, {}, {}, request].map((part) => JSON.stringify(part));
    await shell.send(["<IDS|MSG>", createHmac("sha256", key).update(parts.join("")).digest("hex"), ...parts]);
    let text = "";
    for (;;) {
      const content = JSON.parse((await iopub.receive()).at(-1));
      if (content.execution_state === "idle") break;
      if (content.name !== "stderr") text += content.text ?? content.data?.["text/plain"] ?? "";
    }
    await shell.receive();
    return text;
  };
  for (const { source, outputs } of JSON.parse(readFileSync(file, "utf8")).cells) {
    const text = await ask("execute_request", { code: joined(source), silent: false });
    const stored = outputs.flatMap((output) => output.text ?? output.data["text/plain"]);
    if (text !== joined(stored)) throw new Error(`${source} gave ${text}`);
  }
  kernel.kill("SIGKILL");
  running.delete(kernel);
  for (const socket of [shell, iopub]) socket.close();
}

await Promise.all(
  Array.from({ length: availableParallelism() }, async () => {
    while (notebooks.length > 0) await run(notebooks.pop());
  }),
);
console.log(`${total} passed`);
