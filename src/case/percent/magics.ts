import { escapeRegExp } from "../../base/words.js";
import { get, getString, type JsonObject } from "../../jupyter/protocol/json.js";
import { tagsOf } from "../cell-metadata.js";
import { uncommented } from "../comments.js";
import type { Header } from "./header.js";
import { StringScanner, TRIPLE_QUOTES } from "./strings.js";

// To keep a script valid, Jupytext puts one more comment sign before each line that is a magic, or a commented magic.

const PERCENT_MAGIC = "%{1,3}[A-Za-z]";

/** What follows a magic line's indent and comment signs, where a language has more or other than `%name`. */
const MAGICS: Record<string, string | undefined> = {
  python: String.raw`${PERCENT_MAGIC}|\s*[?!]\s*[A-Za-z.~$\\/{}]|\S*\?\s*$`,
  rust: ":[A-Za-z]",
  csharp: "#![A-Za-z]",
  go: String.raw`${PERCENT_MAGIC}|!\*?[A-Za-z]`,
  ...Object.fromEntries(["matlab", "octave", "sas", "logtalk"].map((language) => [language, undefined])),
};

/** IPython's `x = %magic`, and the shell commands that it runs with no `%`. */
const SHELL_COMMANDS = "cat|cd|cp|mv|rm|rmdir|mkdir|copy|ddir|echo|ls|ldir|ren";
const PYTHON_LINES = new RegExp(
  String.raw`^(?:# ?)*(?:\s*[A-Za-z_][\w$]*\s*=\s*(?:%{1,3}|!)[A-Za-z]|(?:${SHELL_COMMANDS})(?:\s?$|\s[^=,]))`,
);

function magicTest({ language, sign, commentsMagics }: Header): (line: string) => boolean {
  const pattern = Object.hasOwn(MAGICS, language) ? MAGICS[language] : PERCENT_MAGIC;
  if (pattern === undefined) return () => false;
  const comment = escapeRegExp(sign);
  const magic = new RegExp(String.raw`^\s*(?:${comment} ?)*(?:${pattern})`);
  const escapeComment = new RegExp(String.raw`^\s*(?:${comment} ?)*${PERCENT_MAGIC}.*${comment}\s*(no)?escape`);
  return (line) => {
    const escapeMatch = escapeComment.exec(line);
    if (escapeMatch) return escapeMatch[1] === undefined;
    return commentsMagics && (magic.test(line) || (language === "python" && PYTHON_LINES.test(line)));
  };
}

function withMagics(lines: string[], header: Header): string[] {
  const { sign, language } = header;
  const isMagic = magicTest(header);
  // Jupytext sees no string in R, and so comments out a line of one as it would any other.
  const scanner = language === "r" ? undefined : new StringScanner(TRIPLE_QUOTES, sign);
  let goesOn = false;
  return lines.map((line) => {
    const isCommented = !scanner?.isInString && (goesOn || isMagic(line));
    scanner?.read(line);
    if (!isCommented) return line;
    goesOn = language === "python" && /\\\s*$/.test(line);
    const code = line.trimStart();
    return line.slice(0, line.length - code.length) + uncommented(code, sign);
  });
}

/**
 * The file extensions in which Jupytext makes a cell active, such as `["ipynb"]`; `undefined` if it is active in all.
 */
export function activeIn(options: JsonObject): string[] | undefined {
  if (get(options, "run_control", "frozen") === true) return ["ipynb"];
  const tag = tagsOf(options).find((each) => each.startsWith("active-"));
  return tag?.split("-").slice(1) ?? getString(options, "active")?.split(/[.,]/).filter(Boolean);
}

/** The code of the notebook's cell that Jupytext wrote these lines for. */
export function codeOf(lines: string[], options: JsonObject, header: Header): string[] {
  const language = getString(options, "language");
  const isForeign = language !== undefined && language.toLowerCase() !== header.language;
  const isAllCommented = isForeign || activeIn(options)?.join() === "ipynb";
  const code = isAllCommented ? lines.map((line) => uncommented(line, header.sign)) : withMagics(lines, header);
  if (language === undefined) return code;
  const magic = `${header.language === "csharp" ? "#!" : "%%"}${language}`;
  return [[magic, getString(options, "magic_args")].filter(Boolean).join(" "), ...code];
}
