// Decides whether a run went red for one bug, and not for another change between the two releases.

/** One line for each value, such as `execute_reply.status: ok`. A newline in a text is written `\n`. */
function linesOf(value, name) {
  const isTextOfLines = Array.isArray(value) && typeof value[0] === "string" && value[0].endsWith("\n");
  if (isTextOfLines) return linesOf(value.join(""), name);
  if (Array.isArray(value)) return value.flatMap((item) => linesOf(item, name));
  if (value === null || typeof value !== "object") return [`${name}: ${String(value).replaceAll("\n", "\\n")}`];
  const fields = Object.entries(value).filter(([key]) => key !== "execution_count");
  return fields.length === 0 ? [`${name}: {}`] : fields.flatMap(([key, item]) => linesOf(item, `${name}.${key}`));
}

const linesOfMessage = (message) => linesOf(message.content, message.msg_type);
const linesOfFields = (object, keys) => keys.filter((key) => key in object).map((key) => `${key}: ${object[key]}`);

function requestText(step) {
  const route = linesOfFields(step.request, ["channel", "subshell_id"]);
  return [...linesOfMessage(step.request), ...route, ...linesOfFields(step, ["queued", "interrupted"])].join("\n");
}

function answerLines(step) {
  const messages = [step.stdin, step.iopub, step.reply, step.shell, step.control].flat().filter(Boolean);
  // An execute_input repeats the code, in which a pattern could find its words.
  const lines = messages.flatMap((each) => (each.msg_type === "execute_input" ? each.msg_type : linesOfMessage(each)));
  return [...lines, ...linesOfFields(step, ["during", "outcome"])];
}

/** A sign that leaves a pattern out sets no condition there. */
const find = (pattern, text) => new RegExp(pattern ?? "", "mu").exec(text);

/** The positions of the steps that do what provokes the bug. */
export function provokingSteps(sign, steps) {
  const requests = steps.map(requestText);
  return [...steps.keys()].filter(
    (index) => find(sign.request, requests[index]) && find(sign.earlier, requests.slice(0, index + 1).join("\n")),
  );
}

function showsSign({ gains, loses, changes }, goodStep, badStep) {
  // A step that was not run has lost all of its messages, but not through this bug.
  if (["not run", "skipped"].includes(badStep.outcome)) return false;
  const [good, bad] = [goodStep, badStep].map(answerLines);
  const isOnlyIn = (pattern, some, others) => find(pattern, some.join("\n")) && !find(pattern, others.join("\n"));
  if (gains && !isOnlyIn(gains, bad, good)) return false;
  if (loses && !isOnlyIn(loses, good, bad)) return false;
  return !changes || good.some((line) => find(changes, line) && !bad.includes(line));
}

/** The first step that shows the sign and is reported, given a case's approved steps and its JSON result. */
export function stepWithSign(sign, approved, result) {
  if (result.status !== "failed") return undefined;
  const { steps } = JSON.parse(result.transcript);
  const reported = [...result.changes, ...result.faults];
  const index = provokingSteps(sign, approved).find(
    (index) => reported.some(({ step }) => step === index) && showsSign(sign, approved[index], steps[index]),
  );
  if (index === undefined) return undefined;
  const { line, title } = reported.find(({ step }) => step === index);
  return `${result.path}:${line} ${title ?? ""}`.trim();
}
