import path from "node:path";
import { displayPath, readText, relativePath } from "../base/files.js";
import { editionOf } from "../edition/editions.js";
import { isKernelPath } from "../kernel/spec/spec.js";
import { canonical, type Json, type JsonObject } from "../protocol/json.js";
import type { Case } from "../suite/case.js";
import { bodyOf, isStep } from "../suite/cell.js";
import { configReader } from "../suite/config.js";
import { sourceOf } from "../suite/parse.js";
import { CASE_READERS } from "../suite/settings.js";
import { caseText } from "../suite/write.js";

export interface SketchStep {
  /** Its index in the case that is being shrunk. */
  origin: number;
  kind: string;
  title: string;
  options: JsonObject;
  lines: string[];
}

/** A case in a form from which parts can be taken. */
export interface Sketch {
  sign: string;
  /** Stays whatever else goes, so that the case can be run by itself. */
  kernel?: string;
  settings: JsonObject;
  steps: SketchStep[];
}

/** What says nothing about how the kernel behaves. */
const NOT_CARRIED = ["kernel", "cwd", "skip", "optional", "isolation", "max_case_mb"];

/** A case as it must be written in `folder` to run as it does in its own. */
export function sketchOf(testCase: Case, folder: string): Sketch {
  const { file, format, settings } = testCase;
  const { cells } = sourceOf(readText(file), displayPath(file), editionOf(format).syntax);
  const steps = cells.filter(isStep).map(({ kind, title, options, body }, origin) => {
    const lines = body.split(/\r\n?|\n/);
    const trimmed = bodyOf(lines, 0, lines.length).body;
    // A notebook's cell is sent with its blank lines, which seldom matter.
    return { origin, kind, title, options, lines: trimmed === "" ? [] : trimmed.split("\n") };
  });

  const there = configReader()(folder).settings;
  const carried: JsonObject = {};
  for (const key of Object.keys(CASE_READERS).filter((each) => !NOT_CARRIED.includes(each))) {
    const [own, given] = [settings, there].map((each) => (each as unknown as Record<string, Json | undefined>)[key]);
    if (own === undefined || canonical(own) === canonical(given)) continue;
    // Lists add up.
    const isGiven = (item: Json): boolean => [given].flat().some((other) => canonical(other) === canonical(item));
    carried[key] = Array.isArray(own) ? own.filter((item) => !isGiven(item)) : own;
  }
  const fromThere = (target: string): string => relativePath(folder, target) || ".";
  const cwd = settings.cwd ?? path.dirname(file);
  if (cwd !== (there.cwd ?? folder)) carried.cwd = fromThere(cwd);
  const isPath = isKernelPath(settings.kernel ?? "") && !path.isAbsolute(settings.kernel as string);
  const target = path.resolve(settings.kernelBase ?? path.dirname(file), settings.kernel ?? "");
  const isSame = settings.kernel === there.kernel && settings.kernelBase === there.kernelBase;
  const kernel = isSame ? undefined : isPath ? `./${fromThere(target)}` : settings.kernel;
  return {
    sign: cells.find((cell) => cell.sign?.length && !/[(*]/.test(cell.sign))?.sign ?? "#",
    kernel,
    settings: carried,
    steps,
  };
}

export function textOf({ sign, kernel, settings, steps }: Sketch): string {
  const written = steps.map(({ kind, title, options, lines }) => {
    const body = bodyOf(lines, 0, lines.length).body;
    // A bare marker is no step.
    const named = kind || (body === "" ? "execute" : "");
    const isPlainTitle = !/[=[{]/.test(title);
    return { kind: named, title: isPlainTitle ? title : "", options, body: body === "" ? undefined : body };
  });
  return caseText(sign, { ...(kernel ? { kernel } : {}), ...settings }, written);
}

export const lineCount = ({ steps }: Sketch): number => steps.reduce((sum, { lines }) => sum + lines.length, 0);
