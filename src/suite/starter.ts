import { commentSignOf } from "./comments.js";

type Starter = [greeting: string, sum?: string];

const SCRIPT: Starter = ['console.log("hello")', "6 * 7"];
const MATRIX: Starter = ['disp("hello")', "6 * 7"];

const STARTERS: Record<string, Starter> = {
  python: ['print("hello")', "6 * 7"],
  r: ['cat("hello\\n")', "6 * 7"],
  julia: ['println("hello")', "6 * 7"],
  bash: ["echo hello", "echo $((6 * 7))"],
  javascript: SCRIPT,
  typescript: SCRIPT,
  octave: MATRIX,
  matlab: MATRIX,
  text: ["hello"],
};

/** A first case for a kernel of this language. */
export function starterCase(language = ""): string {
  const key = language.toLowerCase();
  if (!Object.hasOwn(STARTERS, key)) return "# %% computes\n6 * 7\n";
  const comment = commentSignOf(key);
  const [greeting, sum] = STARTERS[key] as Starter;
  return `${comment} %% greets\n${greeting}\n${sum ? `\n${comment} %% computes\n${sum}\n` : ""}`;
}
