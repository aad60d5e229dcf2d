// Sends the requests of a case through JupyterLab's own client, in a JupyterLite site, and says whether that client sees what
// golden has recorded. It is to a browser's kernels what confirm.py is to the others.
// Usage: node test/bench/confirm-lite.js FILE..., where a file is the JSON of `golden check --lite`, or an .output.
import { createReadStream, existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import path from "node:path";
import { chromium } from "playwright-core";
import { ROOT } from "./measure.js";

const SITE = path.join(ROOT, ".kernels/lite-site");
const TYPES = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".mjs": "text/javascript",
  ".wasm": "application/wasm",
};
const ISOLATION = { "cross-origin-opener-policy": "same-origin", "cross-origin-embedder-policy": "credentialless" };

/** This shares no code with golden's own server, so that a fault there would show. */
const server = createServer(({ url }, response) => {
  const file = path.join(SITE, new URL(url, "http://site").pathname);
  if (!path.extname(file) || !existsSync(file)) return response.writeHead(404).end();
  response.writeHead(200, { ...ISOLATION, "content-type": TYPES[path.extname(file)] ?? "application/octet-stream" });
  if (path.basename(file) !== "jupyter-lite.json") return createReadStream(file).pipe(response);
  const config = JSON.parse(readFileSync(file, "utf8"));
  config["jupyter-config-data"].exposeAppInBrowser = true;
  response.end(JSON.stringify(config));
});

/** This runs in the page. For each step it gives the reply, and what was published. */
async function inPage({ name, steps }) {
  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  while (!globalThis.jupyterapp) await pause(50);
  await jupyterapp.restored;
  const kernel = await jupyterapp.serviceManager.kernels.startNew({ name }, { handleComms: false });
  await kernel.info;
  await kernel.requestExecute({ code: "", silent: true, store_history: false }).done;
  const [sent, heard] = [[], []];
  kernel.anyMessage.connect((_, { msg, direction }) => {
    if (direction === "recv") heard.push({ ...msg, during: sent.at(-1) });
  });
  const of = (id) =>
    heard.filter(
      ({ parent_header, during }) => (sent.includes(parent_header?.msg_id) ? parent_header.msg_id : during) === id,
    );
  const replyTo = (id) => of(id).find(({ channel }) => channel === "shell");
  for (const { type, content, answers, isInterrupted, isFollowed } of steps) {
    const header = {
      msg_id: crypto.randomUUID(),
      msg_type: type,
      session: kernel.clientId,
      username: "",
      version: "5.3",
    };
    sent.push(header.msg_id);
    const message = { header: { ...header, date: new Date().toISOString() }, parent_header: {}, metadata: {}, content };
    const future = kernel.sendShellMessage({ ...message, channel: "shell" }, type.endsWith("_request"), false);
    future.done.catch(() => {});
    future.onStdin = ({ header: prompt }) => {
      if (answers.length > 0) future.sendInputReply({ status: "ok", value: answers.shift() }, prompt);
    };
    if (isInterrupted) setTimeout(() => kernel.interrupt(), 500);
    if (isFollowed) continue;
    const patience = Date.now() + (type.endsWith("_request") ? 15_000 : 0);
    while (Date.now() < patience && !replyTo(header.msg_id)) await pause(50);
    await pause(1000);
  }
  return sent.map((id) => ({
    reply: replyTo(id),
    stdin: of(id).filter(({ channel }) => channel === "stdin"),
    iopub: of(id)
      .filter(({ channel }) => channel === "iopub")
      .map(({ header, parent_header, content }) => ({
        msg_type: header.msg_type,
        content,
        ...(!sent.includes(parent_header?.msg_id) && { parent: "unknown" }),
      })),
  }));
}

const joined = (text) => (Array.isArray(text) ? text.join("") : text);

/** The requests of a transcript's steps, with the fields that a transcript leaves out. */
function requestsOf(steps) {
  return steps.map(({ request, stdin = [], interrupted }, at) => {
    const isFollowed = steps[at + 1]?.queued === true;
    const { code, silent = false } = request.content;
    const defaults = {
      execute_request: {
        silent,
        store_history: !silent,
        user_expressions: {},
        allow_stdin: true,
        stop_on_error: isFollowed,
      },
      inspect_request: { detail_level: 0 },
      history_request: { output: false, raw: true, n: 10 },
    };
    const content = { ...defaults[request.msg_type], ...request.content, ...(code && { code: joined(code) }) };
    const answers = stdin.flatMap((each) => each.content.value ?? []);
    return { type: request.msg_type, content, answers, isInterrupted: interrupted, isFollowed };
  });
}

/** The facts of each step that do not depend on what the kernel ran before. */
function viewsOf(steps, requests) {
  const firstCount = steps.map(({ reply }) => reply?.content.execution_count).find(Number.isInteger);
  return steps.map(({ reply, iopub = [], stdin = [] }, at) => {
    const { status, cursor_start, cursor_end, found, matches, history, execution_count: count } = reply?.content ?? {};
    const published = iopub.map(
      ({ msg_type, content, ...rest }) => `${content.execution_state ?? msg_type}${"parent" in rest ? ", stray" : ""}`,
    );
    return JSON.stringify({
      status,
      cursor_start,
      cursor_end,
      found,
      matches,
      hasPrompted: stdin.length > 0,
      hasMoreHistoryThanAsked: history && history.length > requests[at].content.n,
      count: Number.isInteger(count) ? count - firstCount : count,
      fields: Object.keys(JSON.parse(JSON.stringify(reply?.content ?? {}))).sort(),
      published: [...new Set(published)].sort(),
    });
  });
}

/** Gives what JupyterLab's client sees. A kernel that never loads would keep the page waiting for good. */
async function askJupyterLab(page, name, requests) {
  const deadline = setTimeout(() => page.close({ reason: `${name} has not ended its steps in 5 minutes` }), 300_000);
  try {
    await page.goto(`http://127.0.0.1:${server.address().port}/repl/index.html?kernel=javascript`, { timeout: 0 });
    return await page.evaluate(inPage, { name, steps: requests });
  } finally {
    clearTimeout(deadline);
    await page.close();
  }
}

function failuresIn(file) {
  const { kernels, kernel, steps } = JSON.parse(readFileSync(file, "utf8"));
  if (!kernels) return [{ name: kernel.name, title: file, steps }];
  return kernels.flatMap(({ name, checks }) =>
    checks.flatMap(({ result, detail, steps, ...check }) =>
      result === "fail" ? { name, title: `${check.name}: ${detail}`, steps } : [],
    ),
  );
}

await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
const args = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];
const browser = await chromium.launch({ executablePath: process.env.BROWSER ?? "/usr/bin/chromium", args });
for (const { name, title, steps: all } of process.argv.slice(2).flatMap(failuresIn)) {
  const steps = all.filter(({ outcome }) => outcome !== "not run" && outcome !== "skipped");
  const page = await browser.newPage();
  const refusals = new Set();
  page.on(
    "console",
    (line) => /validat|Missing property/i.test(line.text()) && refusals.add(line.text().split("\n")[0]),
  );
  const requests = requestsOf(steps);
  const [ours, theirs] = [steps, await askJupyterLab(page, name, requests)].map((side) => viewsOf(side, requests));
  const differing = [...ours.keys()].filter((at) => ours[at] !== theirs[at]);
  console.log(`${differing.length === 0 ? "confirmed" : "NOT CONFIRMED"}: ${name} ${title}`);
  for (const at of differing)
    console.log(`  step ${at + 1}\n    golden:     ${ours[at]}\n    JupyterLab: ${theirs[at]}`);
  for (const refusal of refusals) console.log(`  JupyterLab refused a message: ${refusal}`);
  if (differing.length > 0) process.exitCode = 1;
}
await browser.close();
server.close();
