import { digest } from "../base/digest.js";
import { asJson, canonical, type JsonObject } from "../jupyter/protocol/json.js";
import { DEFAULTS, type Settings, STEP_READERS } from "./settings.js";
import type { Step } from "./step.js";

/**
 * The settings that choose the kernel, or say whether and how far a case runs. All other settings are in the digest.
 */
export const NOT_IN_DIGEST: (keyof Settings)[] = [
  "kernel",
  "kernelBase",
  "kernels",
  "notebookKernel",
  "notebooks",
  "against",
  // The file's patterns are in the digest already, as scrubs of each step.
  "sanitize",
  "optional",
  "skip",
  "systems",
  "isolation",
  "preload",
  "allow",
  "start_timeout",
  "shutdown_timeout",
  "max_case_mb",
  "max_message_mb",
  "max_output_mb",
  "max_depth",
];

/** A hash of everything that the transcript is made from, except the kernel. `own` are the case's `[settings]`. */
export function caseDigest(settings: Settings, own: Partial<Settings>[], steps: Step[]): string {
  const parts = [settings.env, ...steps.map(essence), ...own.flatMap(withoutSystems).map(asJson)];
  // A setting at its default is left out, so that adding a setting to golden does not change every digest.
  const others = Object.entries(asJson(settings)).filter(([name, value]) => {
    const isCounted = name !== "env" && !isStepSetting(name) && !NOT_IN_DIGEST.includes(name as keyof Settings);
    return isCounted && canonical(value) !== canonical(asJson(DEFAULTS)[name]);
  });
  if (others.length > 0) parts.push(Object.fromEntries(others));
  return digest(canonical(parts), 16);
}

/** A `[settings]` cell that holds only `systems` counts as no cell, so adding it outdates no output. */
function withoutSystems({ systems, ...others }: Partial<Settings>): Partial<Settings>[] {
  return systems && Object.keys(others).length === 0 ? [] : [others];
}

const isStepSetting = (name: string): boolean => Object.hasOwn(STEP_READERS, name);

function essence({ line: _line, cell: _cell, stored: _stored, settings, ...step }: Step): JsonObject {
  const ofStep = Object.entries(settings).filter(([name]) => isStepSetting(name));
  return asJson({ ...step, ...Object.fromEntries(ofStep) });
}
