import type { WrittenStep } from "../../case/write.js";
import type { JsonObject } from "../../jupyter/protocol/json.js";
import * as untitled from "../generated/steps.js";

/** A topic's steps. A step is `undefined` if the language lacks its sample, and is then left out. */
export type Outline = (WrittenStep | undefined)[];

/** Makes titled steps of one kind. A missing body gives no step. */
export const stepOf =
  (kind: string) =>
  (title: string, body: string | undefined, options: JsonObject = {}): WrittenStep | undefined =>
    body === undefined ? undefined : { ...untitled.ask(kind, options, body), title };

export const run = stepOf("");

export const ask = (kind: string, title: string, options: JsonObject = {}): WrittenStep => ({ kind, title, options });

/** A request with exactly this content. */
export function request(type: string, title: string, content: JsonObject = {}, options: JsonObject = {}): WrittenStep {
  return { ...untitled.request(type, Object.keys(content).length > 0 ? content : undefined, options), title };
}

/** Steps that depend on each other. If one is missing, all are left out. */
export const together = (...steps: Outline): Outline => (steps.includes(undefined) ? [] : steps);

/** Code made of samples and text, if all the samples are there. */
export function joined(...parts: (string | undefined)[]): string | undefined {
  return parts.includes(undefined) ? undefined : parts.join("");
}

/** A sample with its `{name}`s filled in. */
export function filled(sample: string | undefined, values: Record<string, string>): string | undefined {
  return sample?.replace(/\{(\w+)\}/g, (whole, name: string) => values[name] ?? whole);
}
