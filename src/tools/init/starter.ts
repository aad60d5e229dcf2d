import { commentSignOf } from "../../case/comments.js";
import { loadSamples, samplesFor } from "../samples/samples.js";

/** A first case for a kernel of this language. If the language has no samples, the case only asks for `kernel_info`. */
export function starterCase(language = ""): string {
  const { stdout, result } = samplesFor(loadSamples([]), language).samples;
  const marker = `${commentSignOf(language)} %%`;
  const cells = Object.entries({ greets: stdout, computes: result }).filter(([, code]) => code !== undefined);
  if (cells.length === 0) return `${marker} says who it is [kernel_info]\n`;
  return cells.map(([title, code]) => `${marker} ${title}\n${code}\n`).join("\n");
}
