import { escapeRegExp } from "../../base/words.js";
import { placeholder } from "../../case/transcript/placeholders.js";
import { type Context, type Rule, visiting } from "./rule.js";

const FOLDER_NAMES = ["case", "cwd", "root", "home", "tmp", "prefix", "cells", "random"] as const;
const PLACEHOLDER = `(?:${FOLDER_NAMES.map(placeholder).join("|")})`;
const [TMP, RANDOM, CELLS] = [placeholder("tmp"), placeholder("random"), placeholder("cells")];

const SEGMENT = String.raw`[\\/][^\s\\/"'<>:;,=()[\]]{1,255}`;
const END = String.raw`(?![\w-]|\.\w)`;

// Python's tempfile, R's session folder and its files, and mktemp.
const RANDOM_NAME = new RegExp(
  String.raw`(?<=${TMP}[\\/](?:${RANDOM}[\\/])?)(?:tmp[a-z0-9_]{8}|Rtmp[A-Za-z0-9]{6}|file[0-9a-f]{8,16}|tmp\.[A-Za-z0-9]{10})(?!\w)`,
  "g",
);

/** Where a path can begin: not after `inPath`, as it would inside another, and not as a closing tag such as </root>. */
const startOf = (inPath: string): string => String.raw`(?=[~/\\A-Z])(?<!${inPath}|${PLACEHOLDER}|<(?=/\w+>))`;

/** Replaces the folders that differ between machines and runs, except those that `isConstant`. */
export function pathsRule(
  inPath: string,
  isConstant: (folder: string, context: Context, name: string) => boolean,
): Rule {
  const start = startOf(inPath);
  const anyFolder = String.raw`(?:${PLACEHOLDER}|${start}(?<![/\\:])(?:~|[A-Z]:)?)(?:${SEGMENT}){0,40}?`;
  // These are known by their shape, so they are found on a remote machine too.
  const pythonPrefix = new RegExp(String.raw`${anyFolder}(?=/lib(?:64)?/python\d\.\d+t?/|\\Lib\\site-packages\\)`, "g");
  const cellFiles = new RegExp(String.raw`${anyFolder}[\\/](?:ipykernel|xpython)_\d+(?!\w)`, "g");

  return (context) => {
    const placeholders = spellings(context, isConstant);
    const folders = [...placeholders.keys()].sort((a, b) => b.length - a.length).map(escapeRegExp);
    const known = new RegExp(`${start}(?:${folders.join("|") || "(?!)"})${END}`, "g");
    const rememberCells = (folder: string): string => {
      context.names.set(CELLS, folder);
      return CELLS;
    };
    const text = (original: string): string => {
      if (!original.includes("/") && !original.includes("\\")) return original;
      const hasCells = /(?:ipykernel|xpython)_\d/.test(original);
      let result = hasCells ? original.replace(cellFiles, rememberCells) : original;
      result = result.replace(known, (folder) => placeholders.get(folder) as string);
      if (/[\\/]lib(?:64)?[\\/]/i.test(result)) {
        result = result.replace(pythonPrefix, (prefix) => prefix && placeholder("prefix"));
      }
      return result.includes(TMP) ? result.replace(RANDOM_NAME, RANDOM) : result;
    };
    return visiting({ text, key: text });
  };
}

/**
 * Each way in which a kernel may write a folder: whole, from `~`, and in a file URL. If two folders have the same
 * spelling, the later folder wins.
 */
function spellings(context: Context, isConstant: Parameters<typeof pathsRule>[1]): Map<string, string> {
  const home = context.knownFolders.find(([, name]) => name === "home")?.[0];
  const entries = context.knownFolders
    .filter(([folder, name]) => folder.length > 3 && !isConstant(folder, context, placeholder(name)))
    .flatMap(([folder, name]) => {
      const isBelowHome = home !== undefined && folder.startsWith(home) && /^[\\/]./.test(folder.slice(home.length));
      const forms = [folder, encodeURI(folder), ...(isBelowHome ? [`~${folder.slice(home.length)}`] : [])];
      return forms.map((form): [string, string] => [form, placeholder(name)]);
    });
  return new Map(entries);
}

// A path does not begin after a glob's star, a template's bracket, a letter, or the first slash of a URL with a host.
const IN_PATH = String.raw`[\w.~*?%$@+)\]}\u00c0-\u1fff\u3040-\ud7ff-]|https?:/`;

const PYTHON_VERSION = new RegExp(String.raw`(?<=${placeholder("prefix")}/lib(?:64)?/python\d)\.\d+t?(?=/)`, "g");

/** `<prefix>/lib/python3/`, so that an upgrade of Python does not change each warning and traceback. */
export const withoutPythonVersion: Rule = () => {
  const text = (original: string): string =>
    original.includes("/python") ? original.replace(PYTHON_VERSION, "") : original;
  return visiting({ text, key: text });
};

function holdsPath(text: string, folder: string): boolean {
  return text.includes(folder) && new RegExp(startOf(IN_PATH) + escapeRegExp(folder) + END).test(text);
}

/**
 * A folder is not replaced if the case holds it. Nor is it replaced if the `.expected` holds it and never has its
 * placeholder: then a path such as `/app` was plain data on the machine where the case was approved.
 */
export const paths = pathsRule(IN_PATH, (folder, { caseText, expectedText }, name) => {
  return holdsPath(caseText, folder) || (holdsPath(expectedText, folder) && !expectedText.includes(name));
});
