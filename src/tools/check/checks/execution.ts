import { asNumber, canonical, get, getString, isObject } from "../../../jupyter/protocol/json.js";
import type { Exchange } from "../../../record/exchange.js";
import type { SampleKey } from "../../samples/samples.js";
import {
  type Check,
  type Examination,
  expect,
  expectOk,
  needSample,
  printed,
  published,
  statusOf,
  supported,
  testable,
} from "../examination.js";

function countOf({ reply }: Exchange): number {
  const count = asNumber(get(reply?.content, "execution_count"));
  expect(count !== undefined, "the reply has no execution count");
  return count;
}

const needError = (exchange: Exchange): void =>
  testable(statusOf(exchange) === "error", 'the "slow_error" sample gave no error reply');

async function run(exam: Examination, key: SampleKey): Promise<Exchange> {
  const [exchange] = await exam.ask({ code: exam.sample(key) });
  needSample(key, exchange);
  return exchange;
}

function expectError(exchange: Exchange): void {
  expect(statusOf(exchange) === "error", `the reply's status is ${statusOf(exchange)}, not error`);
  const { length } = published(exchange, "error");
  expect(length === 1, length === 0 ? "no error message was published" : `${length} error messages were published`);
}

async function resultOf(exam: Examination, key: SampleKey): Promise<unknown> {
  const exchange = await run(exam, key);
  const [result] = published(exchange, "execute_result");
  const instead =
    published(exchange, "display_data").length > 0 ? "display_data" : printed(exchange, "stdout") && "stream";
  if (!result) supported(!instead, `it sends a result as ${instead}, not as execute_result`);
  expect(result, "no execute_result was published");
  return get(result.content, "data");
}

export const EXECUTION: Check[] = [
  [
    "stdout",
    "what code prints comes as a stdout stream",
    async (exam) =>
      expect(printed(await run(exam, "stdout"), "stdout").includes("hello, world"), 'no "hello, world" on stdout'),
  ],
  [
    "stderr",
    "standard error comes as a stderr stream",
    async (exam) => {
      const exchange = await run(exam, "stderr");
      if (printed(exchange, "stderr") !== "") return;
      supported(printed(exchange, "stdout") === "", "it sends standard error as stdout");
      expect(false, "nothing came on stderr");
    },
  ],
  [
    "execute-input",
    "the code is published as execute_input",
    async (exam) => {
      const [exchange] = await exam.ask({ code: await exam.anyCode("stdout") });
      expect(published(exchange, "execute_input").length > 0, "no execute_input was published");
    },
  ],
  [
    "output-before-idle",
    "all of a long output comes, and before idle",
    async (exam) => {
      const exchange = await run(exam, "many_lines");
      const lines = printed(exchange, "stdout").trim().split("\n").length;
      expect(lines === 200, `${lines} of 200 lines came`);
      expect(!exchange.messages.some(({ late }) => late), "it prints after idle");
    },
  ],
  [
    "execution-count",
    "the count goes up by one with each request",
    async (exam) => {
      const code = await exam.anyCode("result", "stdout");
      const [first, second] = await exam.ask({ code }, { code });
      const [from, to] = [countOf(first), countOf(second)];
      expect(to === from + 1, `the count went from ${from} to ${to}`);
      for (const { type, content } of ["execute_input", "execute_result"].flatMap((each) => published(second, each))) {
        const count = asNumber(get(content, "execution_count")) ?? to;
        expect(count === to, `${type} and execute_reply give different counts`);
      }
    },
  ],
  [
    "result",
    "a value comes as execute_result",
    async (exam) =>
      expect(
        getString(await resultOf(exam, "result"), "text/plain")?.includes("42"),
        "its text/plain does not hold 42",
      ),
  ],
  [
    "rich-result",
    "a result can have a rich MIME type",
    async (exam) => {
      const data = await resultOf(exam, "rich_result");
      supported(
        isObject(data) && Object.keys(data).some((mime) => mime !== "text/plain"),
        "the result has only text/plain",
      );
    },
  ],
  [
    "error",
    "an error gives one error message, and an error reply",
    async (exam) => expectError((await exam.ask({ code: exam.sample("error") }))[0]),
  ],
  [
    "syntax-error",
    "so does code that does not parse",
    async (exam) => expectError((await exam.ask({ code: exam.sample("syntax_error") }))[0]),
  ],
  [
    "display",
    "rich output comes as display_data",
    async (exam) => {
      const displayed = published(await run(exam, "display"), "display_data");
      expect(
        displayed.some(({ content }) => get(content, "data", "text/html")),
        "no display_data with text/html was published",
      );
    },
  ],
  [
    "display-update",
    "an update names the display that it replaces",
    async (exam) => {
      const exchange = await run(exam, "display_update");
      const [displayed, updated] = ["display_data", "update_display_data"].map((type) =>
        getString(published(exchange, type)[0]?.content, "transient", "display_id"),
      );
      expect(
        displayed !== undefined && displayed === updated,
        "no update_display_data names the id of the display_data",
      );
    },
  ],
  [
    "clear-output",
    "output can be cleared",
    async (exam) =>
      expect(published(await run(exam, "clear_output"), "clear_output").length > 0, "no clear_output was published"),
  ],
  [
    "pager",
    "help comes as a page payload with text/plain",
    async (exam) => {
      const payload = get((await run(exam, "pager")).reply?.content, "payload");
      const page = [payload].flat().find((item) => getString(item, "source") === "page");
      supported(page, "the reply has no page payload");
      expect(getString(page, "data", "text/plain") !== undefined, "the page has no text/plain");
    },
  ],
  [
    "user-expressions",
    "user_expressions are evaluated, and one that fails fails alone",
    async (exam) => {
      const user_expressions = { good: exam.sample("result"), bad: exam.sample("syntax_error") };
      const [exchange] = await exam.ask({ code: exam.sample("stdout"), user_expressions });
      expectOk(exchange);
      const [good, bad] = ["good", "bad"].map((name) => get(exchange.reply?.content, "user_expressions", name));
      supported(good !== undefined, "the reply has no value for them");
      expect(
        getString(good, "data", "text/plain")?.includes("42"),
        `the expression for 42 gave ${canonical(good).slice(0, 80)}`,
      );
      expect(getString(bad, "status") === "error", "the expression that fails has no error status");
    },
  ],
  [
    "silent",
    "a silent request publishes no output, and takes no count",
    async (exam) => {
      const code = await exam.anyCode("result", "stdout");
      const [first, , last] = await exam.ask({ code }, { code, silent: true }, { code });
      expect(countOf(last) === countOf(first) + 1, "the silent request took an execution count");
    },
  ],
  [
    "store-history",
    "a request with store_history off takes no count",
    async (exam) => {
      const code = await exam.anyCode("stdout");
      const [first, , last] = await exam.ask({ code }, { code, store_history: false }, { code });
      expect(countOf(last) === countOf(first) + 1, "the request took an execution count");
    },
  ],
  [
    "abort-queue",
    "an error aborts the queue behind it, and only that",
    async (exam) => {
      const code = exam.sample("stdout");
      const [failing, queued, later] = await exam.ask(
        { code: exam.sample("slow_error") },
        { code, queue: true, settle: 0.5 },
        { code },
      );
      needError(failing);
      expect(statusOf(queued) !== "ok" && printed(queued, "stdout") === "", "it runs a queued step after an error");
      expectOk(later);
    },
  ],
  [
    "keep-queue",
    "with stop_on_error off, the queue runs",
    async (exam) => {
      const failing = { code: exam.sample("slow_error"), stop_on_error: false };
      const [failed, queued] = await exam.ask(failing, { code: exam.sample("stdout"), queue: true });
      needError(failed);
      expectOk(queued);
    },
  ],
  [
    "stdin",
    "a prompt comes on stdin, and its answer reaches the code",
    async (exam) => {
      const [exchange] = await exam.ask({ code: exam.sample("stdin"), stdin: ["Ada"] });
      supported(
        exchange.messages.some(({ type }) => type === "input_request"),
        "no input_request came",
      );
      expect(printed(exchange, "stdout").includes("Ada"), "the answer was not printed back");
    },
  ],
];
