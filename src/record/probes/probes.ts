// A probe is code of golden's that runs silently in a kernel. Each is a file in src/record/probes, with a function to call.
import { readText } from "../../base/files.js";
import { installedFile } from "../../base/installed.js";
import { allCodeOf, type Case } from "../../case/case.js";
import { ENVIRONMENT } from "../../case/transcript/read.js";
import { type Environment, FIGURE_KEY } from "../../case/transcript/types.js";
import type { Session } from "../../jupyter/kernel/session.js";
import { get, getString, type Json, type JsonObject } from "../../jupyter/protocol/json.js";
import { JsonError, parseJson } from "../../jupyter/protocol/json-parse.js";
import { errorText, type Message } from "../../jupyter/protocol/message.js";
import type { Exchange, Recording } from "../exchange.js";
import { formatOf } from "../formats/formats.js";
import { runAside } from "../setup.js";

/** How a probe is called in one language. It gives its result as JSON in hex digits, which no printing alters. */
interface Dialect {
  ending: string;
  jobs: string[];
  request(source: string, argument: string): JsonObject;
  resultOf(exchange: Exchange): { text?: string; error?: Json };
}

/** An expression is evaluated apart from the cell, so it leaves no name, no source and no event behind. */
const IPYTHON: Dialect = {
  ending: "py",
  jobs: ["draws", "environment", "figures", "seed"],
  request(source, argument) {
    const call = `builtins.exec(${JSON.stringify(source)}, names) or json.dumps(names["main"](json.loads(${JSON.stringify(argument)})))`;
    const result = `builtins.exec(${JSON.stringify(sourceOf("result.py"))}, names) or names["unformatted"]((${call}).encode().hex())`;
    const golden = `(lambda builtins, json, names: ${result})(__import__("builtins"), __import__("json"), {"__name__": "golden"})`;
    return { code: "", user_expressions: { golden } };
  },
  resultOf({ reply }) {
    const result = get(reply?.content, "user_expressions", "golden");
    return { text: getString(result, "data", "text/plain"), error: result ?? reply?.content };
  },
};

const IRKERNEL: Dialect = {
  ending: "R",
  jobs: ["draws", "environment", "seed"],
  request(source, argument) {
    const result = `(${source})(jsonlite::fromJSON(${JSON.stringify(argument)}))`;
    const hex = `paste(charToRaw(jsonlite::toJSON(${result}, auto_unbox = TRUE, null = "null")), collapse = "")`;
    return {
      code: `base::local(getOption("jupyter.base_display_func")(list("text/plain" = ${hex})), base::new.env(parent = base::baseenv()))`,
    };
  },
  resultOf({ messages, reply }) {
    const display = messages.find(({ type }) => type === "display_data");
    return { text: getString(display?.content, "data", "text/plain"), error: reply?.content };
  },
};

function dialectOf({ content }: Message): Dialect | undefined {
  const [implementation, banner = ""] = ["implementation", "banner"].map((key) => getString(content, key));
  if (implementation === "IRkernel") return IRKERNEL;
  const isPython = getString(content, "language_info", "name") === "python";
  const hasIPython = implementation === "ipython" || (implementation === "xeus-python" && !/raw mode/i.test(banner));
  return isPython && hasIPython ? IPYTHON : undefined;
}

export const takesProbes = (info: Message): boolean => dialectOf(info) !== undefined;

const OWN_IMPORT = /^from (artists|details|drawing|places|values) import .*/gm;

/** A kernel cannot import from this folder, so each file that a probe imports stands in place of its first import. */
function sourceOf(name: string, included = new Set<string>()): string {
  const text = readText(installedFile(`src/record/probes/${name}`));
  return text.replace(OWN_IMPORT, (_line, module: string) => {
    if (included.has(module)) return "";
    return sourceOf(`${module}.py`, included.add(module)).replace(/^from __future__.*/m, "");
  });
}

/** Nothing if the kernel has no such probe. One that fails is a warning. */
async function probe(
  job: string,
  argument: Json,
  { settings }: Case,
  session: Session,
  recording: Recording,
): Promise<Json | undefined> {
  const dialect = dialectOf(recording.info);
  if (!dialect?.jobs.includes(job)) return undefined;
  const source = sourceOf(`${job}.${dialect.ending}`);
  const content = { ...dialect.request(source, JSON.stringify(argument)), silent: true };
  const { exchange, cause } = await runAside(content, settings, session, recording);
  const { text = "", error } = dialect.resultOf(exchange);
  try {
    return parseJson(Buffer.from(text.replaceAll("'", ""), "hex").toString());
  } catch (thrown) {
    if (!(thrown instanceof JsonError)) throw thrown;
    const why = cause ?? (await recording.quoting((quote) => errorText(error, quote)));
    recording.warnings.push({ message: `the ${job} probe failed: ${why || "it gave no result"}` });
    return undefined;
  }
}

/** Before a process's first step. */
export async function startProbes(
  testCase: Case,
  session: Session,
  recording: Recording,
  isMigrating = false,
): Promise<void> {
  if (testCase.figures !== "pixels") {
    const isFuller = formatOf(testCase.format).hasFullerFigures === true;
    const describing = { key: FIGURE_KEY, isFuller, isMigrating, describer: sourceOf("artists.py") };
    await probe("figures", describing, testCase, session, recording);
  }
  const { seed } = testCase.settings;
  if (seed === undefined) return;
  const seeding = { seed, workers: testCase.seedsWorkers === true };
  if (takesProbes(recording.info)) await probe("seed", seeding, testCase, session, recording);
  else
    recording.warnings.push({
      message: "seed works only in IPython and IRkernel; seed this kernel's generator in setup",
    });
}

/** Returns true if the case has drawn no number from a seeded generator. Returns false if the kernel cannot tell. */
export async function probeUnusedSeed(testCase: Case, session: Session, recording: Recording): Promise<boolean> {
  const { seed } = testCase.settings;
  // After a restart, the kernel does not know what was drawn before. In a format that seeds no workers, the kernel does
  // not know whether the case has forked a worker, which may have drawn numbers.
  const canTell = testCase.seedsWorkers && recording.exchanges.every((exchange) => exchange.process === 0);
  if (seed === undefined || !canTell) return false;
  return (await probe("draws", seed, testCase, session, recording)) === false;
}

const IMPORTS = /(?:^|[;:])\s*(?:from\s+(\w+)|import\s+([\w., ]+))|\b(?:library|require)\(["']?([\w.]+)|\b([\w.]+)::/gm;

export async function probeEnvironment(
  testCase: Case,
  session: Session,
  recording: Recording,
): Promise<Environment | undefined> {
  const names = [...allCodeOf(testCase).matchAll(IMPORTS)].flatMap(([, from, list, ...ofR]) => [
    from,
    ...(list?.match(/(?<=^|,\s*)\w+/g) ?? []),
    ...ofR,
  ]);
  const result = await probe(
    "environment",
    [...new Set(names)].filter((name) => name !== undefined),
    testCase,
    session,
    recording,
  );
  return ENVIRONMENT(result) === undefined ? (result as unknown as Environment) : undefined;
}
