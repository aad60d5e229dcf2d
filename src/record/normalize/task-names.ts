// ipykernel makes an asyncio task for each request, golden's own included. So the number in a name such as `Task-30`
// depends on how many round trips golden has made, and says nothing about the case.
import { numbered } from "../../case/transcript/placeholders.js";
import { type Rule, visiting } from "./rule.js";

const IN_REPR = /(?<=<Task\w* (?:\w+ )?name=(?:'|&#x27;|&#39;)Task-|&lt;Task \w+ name=(?:'|&#x27;|&#39;)Task-)\d+/g;
const ANYWHERE = /(?<=\bTask-)\d+\b/g;

/** The ways in which code gets at the bare name of a task. Without any of them, `Task-3` is as likely a row of data. */
const ASKS_FOR_NAME = /\.get_name\b|\btaskName\b|\bget_(?:current_task|running_tasks)\(/;

/** All ids are numbered again by their first appearance, so these numbers only have to differ from the protocol's. */
const FIRST_NUMBER = 1_000_000;

/** Numbers asyncio's tasks as ids, so that "the same task as before" is still tested. */
export const taskNames: Rule = ({ caseText, names }) => {
  const pattern = ASKS_FOR_NAME.test(caseText) && !caseText.includes("Task-") ? ANYWHERE : IN_REPR;
  const placeholders = new Map<string, string>();
  const replace = (count: string): string => {
    const placeholder = placeholders.get(count) ?? numbered("id", FIRST_NUMBER + placeholders.size);
    placeholders.set(count, placeholder);
    names.set(placeholder, count);
    return placeholder;
  };
  const text = (original: string): string =>
    original.includes("Task-") ? original.replace(pattern, replace) : original;
  return visiting({ text, key: text });
};
