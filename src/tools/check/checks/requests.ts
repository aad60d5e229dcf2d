import { codePointCount } from "../../../base/code-points.js";
import { minorVersion } from "../../../judge/findings/breach.js";
import { asNumber, canonical, get, getString, isEmptyObject, type Json } from "../../../jupyter/protocol/json.js";
import type { Message } from "../../../jupyter/protocol/message.js";
import type { Exchange } from "../../../record/exchange.js";
import type { SampleKey } from "../../samples/samples.js";
import {
  type Ask,
  type Check,
  type Examination,
  expect,
  expectOk,
  needSample,
  published,
  statusOf,
  supported,
  testable,
} from "../examination.js";

/**
 * Asks to complete `lead` plus the sample's name without its last three letters. Returns what is wrong with the
 * matches, if anything.
 */
async function completionProblem(exam: Examination, lead: string): Promise<string | undefined> {
  const name = exam.sample("name");
  const code = lead + name.slice(0, -3);
  // The space after the cursor exposes a kernel that counts the cursor's position wrongly.
  const ask: Ask = { kind: "complete", code: `${code} `, cursor_pos: codePointCount(code) };
  const [defined, exchange] = await exam.ask({ code: exam.sample("define") }, ask);
  needSample("define", defined);
  expectOk(exchange);
  const { content } = exchange.reply ?? {};
  const [start, end] = ["cursor_start", "cursor_end"].map((key) => asNumber(get(content, key)));
  const matches = [get(content, "matches") ?? []].flat();
  if (lead === "") supported(matches.length > 0, "it offers no completion");
  if (start === undefined || end === undefined) return "the reply has no cursor_start and cursor_end";
  const completed = matches.map((match) => [...code].slice(0, start).join("") + match + [...code].slice(end).join(""));
  const isRight = completed.some((text) => text.startsWith(lead + name));
  return isRight ? undefined : `no match, put at ${start} to ${end}, gives ${lead}${name}`;
}

/**
 * Tests completion after a character beyond U+FFFF. Plain ASCII is tried first, to be sure that this character is the
 * cause of a failure.
 */
async function completeBehindAstral(exam: Examination): Promise<void> {
  const lead = exam.sample("astral");
  for (const plain of ["", lead.replace(/[\u{10000}-\u{10ffff}]/gu, "x")]) {
    const problem = await completionProblem(exam, plain);
    testable(!problem, `it fails in plain ASCII too: ${problem}`);
  }
  const problem = await completionProblem(exam, lead);
  const { info } = await exam.kernel.session();
  supported(!problem || minorVersion(info as Message) >= 2, "before 5.2 it may count UTF-16 units");
  expect(!problem, problem ?? "");
}

async function inspect(exam: Examination, detail_level: number): Promise<Json | undefined> {
  const [defined, exchange] = await exam.ask(
    { code: exam.sample("define") },
    { kind: "inspect", code: exam.sample("name"), detail_level },
  );
  needSample("define", defined);
  supported(!statusOf(exchange).startsWith("abort"), "it aborts the request");
  expectOk(exchange);
  supported(get(exchange.reply?.content, "found") === true, "it finds nothing");
  const data = get(exchange.reply?.content, "data");
  expect(!isEmptyObject(data), "found is true, but there is no data");
  return data;
}

const isComplete = (key: SampleKey, wanted: string): Check => [
  `is-${wanted}`,
  `is_complete knows ${wanted} code`,
  async (exam) => {
    const status = statusOf((await exam.ask({ kind: "is_complete", code: exam.sample(key) }))[0]);
    supported(status !== "unknown", 'it answers "unknown"');
    expect(status === wanted, status === "missing" ? "it answers with no status" : `it answers "${status}"`);
  },
];

function itemsOf(exchange: Exchange): Json[][] {
  expectOk(exchange);
  return [get(exchange.reply?.content, "history") ?? []].flat().map((item) => (Array.isArray(item) ? item : []));
}

/**
 * Runs one input three times, and then two other inputs. Returns the three distinct inputs, and the history's last
 * item.
 */
async function fillHistory(exam: Examination): Promise<[codes: string[], last: Json[]]> {
  const code = await exam.anyCode("stdout", "result");
  const tail: Ask = { kind: "history", n: 2 };
  const [, , , first] = await exam.ask({ code }, { code }, { code }, tail);
  supported(itemsOf(first).length > 0, "its history is empty");
  const [twice, thrice] = [`${code}\n${code}`, `${code}\n${code}\n${code}`];
  const items = itemsOf((await exam.ask({ code: twice }, { code: thrice }, tail))[2]);
  expect(canonical(inputsOf(items)) === canonical([twice, thrice]), "the last 2 items are not the last 2 inputs");
  return [[code, twice, thrice], items.at(-1) ?? []];
}

const inputsOf = (items: Json[][]): Json[] => items.map((item) => item[2] ?? null);

export const REQUESTS: Check[] = [
  [
    "completion",
    "a name that was defined is completed",
    async (exam) => {
      const problem = await completionProblem(exam, "");
      expect(!problem, problem ?? "");
    },
  ],
  ["code-point-cursor", "cursor positions count code points", completeBehindAstral],
  ["inspection", "a name that was defined is found", (exam) => inspect(exam, 0)],
  [
    "inspection-levels",
    "detail_level 1 tells more than 0",
    async (exam) =>
      supported(canonical(await inspect(exam, 0)) !== canonical(await inspect(exam, 1)), "both levels are the same"),
  ],
  isComplete("complete_code", "complete"),
  isComplete("incomplete_code", "incomplete"),
  isComplete("invalid_code", "invalid"),
  [
    "history-tail",
    "the last inputs come back, with their outputs if asked",
    async (exam) => {
      await fillHistory(exam);
      const [item] = itemsOf((await exam.ask({ kind: "history", n: 1, output: true }))[0]);
      expect(Array.isArray(item?.[2]), "with output on, an item does not end in an input and an output");
    },
  ],
  [
    "history-range",
    "a range of lines comes back",
    async (exam) => {
      const [[, middle], [session, line]] = await fillHistory(exam);
      const stop = Number(line) || 0;
      const range: Ask = { kind: "history", hist_access_type: "range", session: Number(session) || 0, stop };
      const items = itemsOf((await exam.ask({ ...range, start: stop - 1 }))[0]);
      supported(items.length > 0, "the range is empty");
      expect(items.length === 1 && items[0]?.[2] === middle, "the range of one line is not that line");
    },
  ],
  [
    "history-search",
    "a pattern finds inputs, under n and unique",
    async (exam) => {
      const [[code = ""]] = await fillHistory(exam);
      const search: Ask = { kind: "history", hist_access_type: "search", pattern: code.replace(/[^\w ]/g, "?") };
      const [all, two, unique] = (await exam.ask(search, { ...search, n: 2 }, { ...search, unique: true })).map(
        (each) => itemsOf(each).length,
      );
      supported(all !== 0, "the search finds nothing");
      expect(two === 2 && unique === 1, `n=2 gives ${two} items, and unique gives ${unique}`);
    },
  ],
  ["comm-info", "comm_info lists the open comms", async (exam) => expectOk((await exam.ask({ kind: "comm_info" }))[0])],
  [
    "comm-unknown-target",
    "a comm to an unknown target is closed",
    async (exam) => {
      const [exchange] = await exam.ask({
        kind: "comm_open",
        target_name: "golden.unknown",
        comm_id: "golden-unknown",
      });
      const closed = published(exchange, "comm_close").map(({ content }) => getString(content, "comm_id"));
      supported(closed.includes("golden-unknown"), "no comm_close came");
    },
  ],
  [
    "comm-life-cycle",
    "a comm opens, carries data both ways, and closes",
    async (exam) => {
      const [registered, , message, open, , closed] = await exam.ask(
        { code: exam.sample("comm_target") },
        { kind: "comm_open", target_name: "golden", comm_id: "golden-comm" },
        { kind: "comm_msg", data: { word: "ping" } },
        { kind: "comm_info" },
        { kind: "comm_close" },
        { kind: "comm_info" },
      );
      needSample("comm_target", registered);
      expect(
        published(message, "comm_msg").some(({ content }) => canonical(content).includes("ping")),
        "the data did not come back",
      );
      const isListed = ({ reply }: Exchange): boolean => canonical(reply?.content).includes("golden-comm");
      expect(isListed(open) && !isListed(closed), "comm_info does not list the comm while it is open, and only then");
    },
  ],
];
