// Plain numbers that serve as ids. ipykernel makes an asyncio task for each request, golden's own included, so the number
// in `Task-30` depends on how many round trips golden has made. A debugger names its ports and processes.
import { numbered } from "../../case/transcript/placeholders.js";
import { asNumber, isObject, type Json } from "../../jupyter/protocol/json.js";
import { type Rule, visiting } from "./rule.js";

const TASK_IN_REPR = /(?<=(?:<|&lt;)Task\w* (?:\w+ )?name=(?:'|&#x27;|&#39;)Task-)\d+/g;
const TASK_ANYWHERE = /(?<=\bTask-)\d+\b/g;

/** The ways in which code gets at the bare name of a task. Without any of them, `Task-3` is as likely a row of data. */
const ASKS_FOR_NAME = /\.get_name\b|\btaskName\b|\bget_(?:current_task|running_tasks)\(/;

const DEBUGGER_FIELDS = ["port", "pid", "ppid", "processId", "systemProcessId", "subProcessId"];

/** All ids are numbered again by their first appearance, so these numbers only have to differ from the protocol's. */
const FIRST_NUMBER = 1_000_000;

/** Numbers asyncio's tasks and a debugger's ports and processes as ids, so that "the same as before" is still tested. */
export const countedIds: Rule = ({ caseText, names }) => {
  const placeholders = new Map<string, string>();
  const idFor = (kind: string, number: string): string => {
    const placeholder = placeholders.get(kind + number) ?? numbered("id", FIRST_NUMBER + placeholders.size);
    placeholders.set(kind + number, placeholder);
    names.set(placeholder, number);
    return placeholder;
  };
  const tasks = ASKS_FOR_NAME.test(caseText) && !caseText.includes("Task-") ? TASK_ANYWHERE : TASK_IN_REPR;
  const text = (original: string): string =>
    original.includes("Task-") ? original.replace(tasks, (count) => idFor("task", count)) : original;
  const withTasks = visiting({ text, key: text });

  /** Gives the very same value if it holds no port and no process. */
  const inDebugger = (value: Json, key: string): Json => {
    const number = asNumber(value) ?? 0;
    if (number > 0 && DEBUGGER_FIELDS.includes(key)) return idFor(key === "port" ? key : "process", String(number));
    if (!Array.isArray(value) && !isObject(value)) return value;
    // A variable of the debugged program may have any name.
    if (key === "data" || key === "variables") return value;
    const members = Object.entries(value).map(([name, item]) => ({ name, item, replaced: inDebugger(item, name) }));
    if (members.every(({ item, replaced }) => item === replaced)) return value;
    return Array.isArray(value)
      ? members.map(({ replaced }) => replaced)
      : Object.fromEntries(members.map(({ name, replaced }) => [name, replaced]));
  };
  return (original, step) => {
    const entry = withTasks(original, step);
    if (entry.content === undefined || !/^debug_(?:event|reply)$/.test(entry.msg_type ?? "")) return entry;
    const content = inDebugger(entry.content, "");
    return content === entry.content ? entry : { ...entry, content };
  };
};
