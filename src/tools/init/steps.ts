import type { WrittenStep } from "../../case/write.js";
import type { JsonObject } from "../../jupyter/protocol/json.js";

/** A topic's steps. A step whose sample is missing is left out, and so is a group that lacks one of its own. */
export type Outline = (WrittenStep | undefined)[];

/** A step with this body, if there is one. */
export const stepOf =
  (kind: string) =>
  (title: string, body: string | undefined, options: JsonObject = {}): WrittenStep | undefined =>
    body === undefined ? undefined : { kind, title, body, options };

export const run = stepOf("");

export const ask = (kind: string, title: string, options: JsonObject = {}): WrittenStep => ({ kind, title, options });

/** A request with exactly this content. */
export function request(type: string, title: string, content: JsonObject = {}, options: JsonObject = {}): WrittenStep {
  const body = Object.keys(content).length > 0 ? JSON.stringify(content) : undefined;
  return { kind: "request", title, options: { msg_type: type, ...options }, body };
}

/** Steps that make sense only with each other. */
export const together = (...steps: Outline): Outline => (steps.includes(undefined) ? [] : steps);

/** Code made of samples and text, if all the samples are there. */
export function joined(...parts: (string | undefined)[]): string | undefined {
  return parts.includes(undefined) ? undefined : parts.join("");
}

/** A sample with its `{name}`s filled in. */
export function filled(sample: string | undefined, values: Record<string, string>): string | undefined {
  return sample?.replace(/\{(\w+)\}/g, (whole, name: string) => values[name] ?? whole);
}
