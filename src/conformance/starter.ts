import { commentSignOf } from "../suite/comments.js";
import { loadSamples, samplesFor } from "./samples.js";

/** A first case for a kernel of this language. With no sample of it, a step that needs no code. */
export function starterCase(language = ""): string {
  const { stdout, result } = samplesFor(loadSamples([]), language, "");
  const marker = `${commentSignOf(language)} %%`;
  if (stdout === undefined) return `${marker} says who it is [kernel_info]\n`;
  return `${marker} greets\n${stdout}\n${result === undefined ? "" : `\n${marker} computes\n${result}\n`}`;
}
