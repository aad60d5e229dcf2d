// A kernel that commits the faults that real ones do not commit on demand. It shares no code with golden.
// Usage: faulty.js CONNECTION_FILE [START_FAULT]. A cell's first word names the fault; any other cell is printed back.
import { spawn } from "node:child_process";
import { createHmac, randomUUID } from "node:crypto";
import { appendFileSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { Publisher, Reply, Router } from "zeromq";
import { render } from "./noisy.js";

const [file, startFault] = process.argv.slice(2);
const connection = JSON.parse(readFileSync(file, "utf8"));
const key = startFault?.startsWith("wrong-key") ? "not the key" : connection.key;
const forever = () => new Promise(() => setInterval(() => {}, 1000));
const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

console.error("faulty kernel starting");
if (process.env.FAULTY_STARTS) appendFileSync(process.env.FAULTY_STARTS, "x");
if (startFault === "exit") process.exit(3);
if (startFault === "never-binds") await forever();
if (startFault === "port-taken" && !existsSync("port-was-taken")) {
  writeFileSync("port-was-taken", "");
  await new Promise((resolve) => createServer().listen(connection.shell_port, connection.ip, resolve));
}

const isMute = startFault === "no-iopub" || (startFault === "mute-once" && !existsSync("was-mute"));
if (startFault === "mute-once") writeFileSync("was-mute", "");
const speaksFrom = Date.now() + (startFault === "late-iopub" ? 12_000 : 0);
const publishes = () => !isMute && Date.now() >= speaksFrom;

const options = { linger: 0, sendHighWaterMark: 0 };
const sockets = {
  shell: new Router(options),
  control: new Router(options),
  stdin: new Router(options),
  iopub: new Publisher(options),
  hb: new Reply(),
};
for (const [name, socket] of Object.entries(sockets))
  await socket.bind(`tcp://${connection.ip}:${connection[`${name}_port`]}`);

const session = randomUUID();
const sign = (parts) => parts.reduce((hmac, part) => hmac.update(part), createHmac("sha256", key)).digest("hex");
let sending = Promise.resolve();
let count = 0;
let straggler;
let timer;
let lagging = false;
const interrupts = [];
let isGarbled = false;
let failedAt;
// With NEEDS, it dies once it has run every line named there, in that order.
const needs = process.env.NEEDS?.split(",");

/** `bend` may replace any part (a Buffer goes as it is), the signature, or the finished frames. */
function turnFor(channel, route, parent) {
  const send = (to, msg_type, content, bend = {}) => {
    const header = {
      msg_id: randomUUID(),
      msg_type,
      session,
      username: "",
      date: new Date().toISOString(),
      version: "5.3",
    };
    const message = { header: { ...header, ...bend.fields }, parent, metadata: {}, content, ...bend };
    const parts = ["header", "parent", "metadata", "content"].map((name) =>
      Buffer.isBuffer(message[name]) ? message[name] : JSON.stringify(message[name]),
    );
    const kept = parts.slice(0, bend.parts ?? 4);
    const frames = [to === "iopub" ? msg_type : route, "<IDS|MSG>", bend.signature ?? sign(kept), ...kept];
    sending = sending.then(() => sockets[to].send(frames));
    return sending;
  };
  return {
    send,
    print: (text, bend) => send("iopub", "stream", { name: "stdout", text }, bend),
    status: (execution_state) => send("iopub", "status", { execution_state }),
    reply: (content, bend, type = parent.msg_type.replace("_request", "_reply")) => send(channel, type, content, bend),
  };
}

const ok = () => ({ status: "ok", execution_count: count, payload: [], user_expressions: {} });
const raw = (text) => ({ content: Buffer.from(text, "latin1") });
const die = (how) => async (turn) => {
  await turn.print("before the end\n");
  await sleep(300);
  console.error("last words");
  writeFileSync("died-at", String(Date.now()));
  how();
  await forever();
};
const child = (detached) =>
  spawn(process.execPath, ["-e", "setInterval(() => {}, 1000)"], { detached, stdio: "inherit" });

// Each returns what it has taken out of the usual ending: "reply" or "idle".
const FAULTS = {
  exit: die(() => process.exit(7)),
  segfault: die(() => process.kill(process.pid, "SIGSEGV")),
  async hang(turn) {
    for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => {});
    await turn.print("hanging\n");
    writeFileSync("hanging", "");
    block(Number.POSITIVE_INFINITY);
  },
  "miss-heartbeats": () => sending.then(() => block(3500)),
  "no-reply": () => "reply",
  "no-idle": () => "idle",
  "late-reply": (turn) => setTimeout(() => turn.reply(ok()), 300) && "reply",
  // The kernel replies that it will exit. Its status and output arrive only after that reply, as on a busy machine.
  async leaves(turn) {
    await turn.reply({ ...ok(), payload: [{ source: "ask_exit", keepkernel: false }] });
    await sleep(300);
    await turn.status("busy");
    await turn.print("bye\n");
    return "reply";
  },
  random: (turn) => turn.print(`${Math.random()}`),
  async fails(turn, ename = "Error") {
    await sleep(20);
    await turn.reply({ ...ok(), status: "error", ename, evalue: "", traceback: [] });
    return "reply";
  },
  async waits(_, seconds) {
    await Promise.race([sleep(seconds * 1000), new Promise((resolve) => interrupts.push(resolve))]);
  },
  "notes-process": () => appendFileSync("processes", `${process.pid}\n`),
  "two-replies": (turn) => turn.reply(ok()),
  "wrong-parent": (turn) => turn.reply(ok(), { parent: { msg_id: "someone else" } }).then(() => "reply"),
  "wrong-type": (turn) => turn.reply({ status: "complete" }, {}, "is_complete_reply").then(() => "reply"),
  "bad-signature": (turn) => turn.print("forged", { signature: "0".repeat(64) }),
  "missing-frames": (turn) => turn.print("cut", { parts: 2 }),
  "invalid-json": (turn) => turn.print("", raw('{"name": "stdout", "text": ')),
  "invalid-utf8": (turn) => turn.print("", raw('{"name": "stdout", "text": "caf\xe9 100%"}')),
  nan: (turn) => turn.send("iopub", "display_data", {}, raw('{"data": {"application/json": NaN}, "metadata": {}}')),
  "null-header": (turn) => turn.print("headless", { header: null }),
  "null-parent": (turn) => turn.print("orphan", { parent: null }),
  proto: (turn, value) =>
    turn.send("iopub", "display_data", {}, raw(`{"data": {"__proto__": {"x": ${value}}}, "metadata": {}}`)),
  "old-stream": (turn) => turn.send("iopub", "stream", { name: "stdout", data: "hi" }),
  prompt: (turn) => turn.send("stdin", "input_request", { prompt: "name? ", password: false }).then(forever),
  async endless(turn) {
    for (;;) await turn.print("more ".repeat(200));
  },
  async noisy() {
    const text = "x".repeat(8 * 2 ** 20);
    for (const stream of [process.stdout, process.stderr]) await new Promise((resolve) => stream.write(text, resolve));
  },
  children: () => [child(false), child(true)],
  async chunks(turn, total) {
    for (let n = 0; n < Number(total); n++) await turn.print(`${n}\n`);
  },
  big: (turn, megabytes) =>
    turn.send("iopub", "display_data", { data: { "text/plain": "x".repeat(megabytes * 2 ** 20) }, metadata: {} }),
  deep: (turn, depth) =>
    turn.send("iopub", "display_data", {}, raw(`{"data": ${"[".repeat(depth)}${"]".repeat(depth)}}`)),
  // Has the next round trip's id as its parent, as a thread's output in ipykernel can, and comes only in the next step.
  straggler() {
    straggler = "due";
  },
  late: (turn) => void setTimeout(() => turn.print("late\n"), 300),
  // Prints its name. If the file `lag` has that name, one more line comes with whichever request is next.
  async lags(turn, name) {
    await turn.print(`${name}\n`);
    const [late, once] = existsSync("lag") ? readFileSync("lag", "utf8").split(" ") : [];
    if (late !== name) return;
    if (once) rmSync("lag");
    lagging = true;
  },
  // Starts a timer that rings at the next round trip.
  setTimeout() {
    timer = "set";
  },
  "timer-state"(turn, kind) {
    const texts = {
      word: ["pending\n", "done\n"],
      number: ["rang 0 times\n", "rang 1 times\n"],
      line: ["a\n", "a\nb\n"],
    };
    return turn.print(texts[kind][Number(timer === "rung")]);
  },
  lines(turn, step) {
    const { steps, isLater } = JSON.parse(readFileSync("lines.json", "utf8"));
    return turn.print(render(steps[step], isLater));
  },
  // Counts its processes in a file, and does one thing or the other by turns.
  async "by-turns"(turn, what) {
    appendFileSync("turns", "x");
    const isOdd = readFileSync("turns").length % 2 === 1;
    if (what === "dies" && !isOdd) process.exit(1);
    if (what === "hangs" && !isOdd) await forever();
    await turn.print(what === "loses" && !isOdd ? "one\nthree\n" : "one\ntwo\nthree\n");
  },
  // Publishes the [type, content] pairs in a file, so that a test can change the kernel under a case that stays.
  // The word UUID in it stands for a new one each time.
  async publish(turn, name) {
    for (const [type, content] of JSON.parse(readFileSync(name, "utf8").replaceAll("UUID", () => randomUUID())))
      await turn.send("iopub", type, content);
  },
};

/**
 * With COMPLETES=sometimes, it answers unless the cursor is at the start. Any other value is a file that stands for a cache:
 * while that file is missing, a completion takes 2.5 seconds and then writes the file.
 */
async function complete(turn, { cursor_pos }) {
  const { COMPLETES } = process.env;
  if (COMPLETES === "sometimes" && cursor_pos === 0) return;
  if (COMPLETES !== "sometimes" && !existsSync(COMPLETES)) {
    await sleep(2500);
    writeFileSync(COMPLETES, "");
  }
  turn.reply({ status: "ok", matches: [], cursor_start: cursor_pos, cursor_end: cursor_pos, metadata: {} });
}

function leave() {
  if (process.env.EXIT_FILE) appendFileSync(process.env.EXIT_FILE, "x");
  process.exit(0);
}

async function handle(turn, { msg_type, date }, content) {
  if (typeof straggler === "object" && msg_type === "execute_request") {
    straggler.print("straggler");
    straggler = undefined;
  } else if (straggler) straggler = turn;
  if (msg_type === "deaf") await forever();
  const hidesBusy = process.env.NO_BUSY && new RegExp(process.env.NO_BUSY).test(msg_type);
  if (publishes() && !hidesBusy) turn.status("busy");
  if (timer && msg_type === "kernel_info_request") timer = "rung";
  if (process.env.FAULTY_REQUESTS) appendFileSync(process.env.FAULTY_REQUESTS, `${msg_type}\n`);
  if (lagging) await turn.print("late\n");
  lagging = false;
  let omitted;
  if (msg_type === "execute_request") {
    for (const line of content.code.split("\n")) if (line === needs?.[0]) needs.shift();
    if (needs?.length === 0) process.exit(9);
    const [word, argument] = content.code.split(" ");
    turn.send("iopub", "execute_input", { code: content.code, execution_count: ++count });
    omitted = await (Object.hasOwn(FAULTS, word)
      ? FAULTS[word](turn, argument)
      : turn.print(isGarbled ? "garbled" : content.code));
    // With PLANTED, it has a fault that takes a sequence.
    const isBehindError = process.env.PLANTED && failedAt && Date.parse(date) < failedAt;
    if (isBehindError && word !== "fails") process.exit(6);
    if (word === "fails") failedAt = Date.now() - 10;
    if (omitted !== "reply") turn.reply(ok());
  } else if (msg_type === "kernel_info_request") {
    const language_info = { name: "faults", version: "1", mimetype: "text/plain", file_extension: ".txt" };
    // Shrinking starts many kernels, and echo's name gives them the quick pace.
    const name = needs ? "golden-echo" : "faulty";
    const implementation = { implementation: name, implementation_version: process.env.FAULTY_VERSION ?? "1" };
    turn.reply({
      status: "ok",
      protocol_version: startFault === "newest" ? "5.5" : "5.3",
      ...implementation,
      language_info,
      banner: "",
    });
  } else if (msg_type === "complete_request" && process.env.COMPLETES) {
    await complete(turn, content);
  } else if (msg_type === "shutdown_request") {
    await turn.reply({ status: "ok", restart: content.restart });
    setTimeout(leave, Number(process.env.EXIT_MS ?? 100));
  } else if (msg_type === "interrupt_request") {
    isGarbled ||= Boolean(process.env.PLANTED) && interrupts.length > 0;
    for (const resolve of interrupts.splice(0)) resolve();
    turn.reply({ status: "ok" });
  }
  if (omitted !== "idle" && publishes()) turn.status("idle");
}

async function rebind(channel) {
  const address = sockets[channel].lastEndpoint;
  sockets[channel].close();
  await sleep(200);
  sockets[channel] = new Router(options);
  await sockets[channel].bind(address);
  return serve(channel);
}

async function serve(channel) {
  for await (const [route, , signature, ...parts] of sockets[channel]) {
    const isForged = String(signature) !== sign(parts.slice(0, 4));
    if (isForged && startFault === "hangs-up") return rebind(channel);
    if (isForged && startFault === "wrong-key") continue;
    const [header, , , content] = parts.slice(0, 4).map((part) => JSON.parse(part));
    await handle(turnFor(channel, route, header), header, content);
  }
}

serve("shell");
serve("control");
for await (const frames of sockets.hb) await sockets.hb.send(startFault === "no-heartbeat" ? "" : frames);
