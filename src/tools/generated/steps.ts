// This folder holds what the tools share for code that golden makes up or cuts down. This file builds the steps, and a
// case from their text. `trials.ts` runs such a case, once or several times.
import path from "node:path";
import { type Case, caseIn } from "../../case/case.js";
import { configReader } from "../../case/config.js";
import type { WrittenStep } from "../../case/write.js";
import type { JsonObject } from "../../jupyter/protocol/json.js";
import { NEWEST } from "../../record/formats/formats.js";

export const run = (body: string, options: JsonObject = {}): WrittenStep => ({ body, options });

export const ask = (kind: string, options: JsonObject = {}, body?: string): WrittenStep => ({ kind, options, body });

/** A request with exactly this content. */
export const request = (msg_type: string, content?: JsonObject, options: JsonObject = {}): WrittenStep =>
  ask("request", { msg_type, ...options }, content && JSON.stringify(content));

/** Whether a step of this kind may have the kernel read the source of its libraries, which is slow the first time. */
export const isLookUp = (kind: string | undefined): boolean => kind === "complete" || kind === "inspect";

/** The case that `file` would be if it held `text`. No file is written. `timeout` overrides every setting. */
export function generatedCase(
  file: string,
  text: string,
  timeout?: number,
  config = configReader()(path.dirname(file)),
): Case {
  return caseIn(NEWEST, { file, bytes: Buffer.from(text), config, flags: { timeout } });
}
