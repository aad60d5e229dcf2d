// Makes the paths of a kernel on Windows read as they do on Linux, so that one `.expected` holds on both. This runs
// before the rest of the `paths` rule, which knows only one spelling of a Windows folder and keeps its backslashes.
import { escapeRegExp } from "../../base/words.js";
import { placeholder } from "../../case/transcript/placeholders.js";
import { type Context, type Rule, visiting } from "./rule.js";

const [PREFIX, CELLS] = [placeholder("prefix"), placeholder("cells")];
const LIBRARY = `${PREFIX}/lib/python3`;
const PROJECT_FOLDERS = (["case", "cwd", "root", "tmp"] as const).map(placeholder);

/** A folder on a drive or a network share, as `C:\a` or `\\host\share`. */
const WINDOWS_FOLDER = /^(?:[a-z]:\\|\\\\)[^\\]/i;

/** A path begins after no part of a word or a path, but `\n` in a repr is no word. A file URL's third slash is part of it. */
const START = String.raw`(?:(?<=file://)/|(?<![\w.~/\\-])|(?<=\\[nrt]))`;
const END = String.raw`(?![\p{L}\p{N}_-]|\.\w|%[0-9a-f]{2})`;
/** A repr doubles each backslash, and a repr of a repr doubles them again. */
const SEPARATOR = String.raw`(?:\\{1,8}|/)`;
/** A name ends before the drive letter of the next path, as in `C:\a;C:\b`. */
const WORD = String.raw`(?:(?!\b[A-Za-z]:[\\/])[^\s\\/:*?"'<>|\p{Cc}]){1,255}`;
const NAME = `${WORD}(?: ${WORD}){0,8}`;

/** Folders that are known by their shape: the prefix of a Python, and the files of a kernel's cells. */
const PACKAGES = /^.*?\/[Ll]ib(?=\/site-packages(?![\w-]))/;
const STANDARD_LIBRARY = /^.*?\/Lib(?=\/.*\.py(?!\w))/;
const CELL_FILES = /^.*?\/(?:ipykernel|xpython)_\d+(?!\w)/;

/** Where a path may begin that is in no known folder: at a drive, or at the `~\` with which IPython shortens it. */
const OTHER_ROOT = String.raw`[a-z]:(?=[\\/])|~(?=\\)`;

interface Spelling {
  pattern: string;
  name: string;
}

/** On any other system this changes nothing. There a backslash behind a folder, as in the repr `'/case\n'`, is no separator. */
export const windowsPaths: Rule = (context) => {
  if (!context.knownFolders.some(([folder]) => WINDOWS_FOLDER.test(folder))) return (entry) => entry;
  const spellings = spellingsOf(context);
  const roots = [...spellings.map(({ pattern }) => `(${pattern})${END}`), OTHER_ROOT];
  const anyRoot = new RegExp(`${START}(?:${roots.join("|")})`, "giu");

  const text = (original: string): string => {
    let [result, done] = ["", 0];
    for (const match of original.matchAll(anyRoot)) {
      if (match.index < done) continue;
      const rootEnd = match.index + match[0].length;
      const { rest, length } = restOfPath(original, rootEnd, match[0]);
      const name = spellings.find((_, at) => match[at + 1] !== undefined)?.name;
      const portable = portablePath(name, rest);
      if (portable === undefined) continue;
      if (portable.startsWith(CELLS)) context.names.set(CELLS, cellsFolderIn(original.slice(match.index)));
      result += original.slice(done, match.index) + portable;
      done = rootEnd + length;
    }
    return result + original.slice(done);
  };
  return visiting({ text, key: text });
};

/** `name` is the placeholder of the path's known folder, and `rest` is what follows that. Any other path has no name. */
function portablePath(name: string | undefined, rest: string): string | undefined {
  if (CELL_FILES.test(rest)) return rest.replace(CELL_FILES, CELLS);
  if (PACKAGES.test(rest)) return rest.replace(PACKAGES, LIBRARY);
  const isInProject = name !== undefined && PROJECT_FOLDERS.includes(name);
  if (!isInProject && STANDARD_LIBRARY.test(rest)) return rest.replace(STANDARD_LIBRARY, LIBRARY);
  return name === undefined ? undefined : name + rest;
}

const cellsFolderIn = (text: string): string => /^.*?[\\/](?:ipykernel|xpython)_\d+/.exec(text)?.[0] ?? text;

/**
 * The part of a path that follows its root, with slashes. A separator has as many backslashes as those of the root, so
 * that the `\n` of `'C:\\case\n'` stays a line end. Behind a root with slashes, a single backslash may be either, and stays.
 */
function restOfPath(text: string, from: number, root: string): { rest: string; length: number } {
  const backslashesAt = (index: number): number => /^\\*/.exec(text.slice(index, index + 8))?.[0].length ?? 0;
  const inRoot = /(\\+)[^\\]*$/.exec(root)?.[1]?.length;
  const count = inRoot ?? Math.max(backslashesAt(from), root.includes("/") ? 2 : 1);
  const separator = String.raw`(?:\\{${count}}|/)`;
  const pattern = new RegExp(`(?:${separator}${NAME}){0,60}${separator}?`, "uy");
  pattern.lastIndex = from;
  const [written = ""] = pattern.exec(text) ?? [];
  return { rest: written.replaceAll("\\".repeat(count), "/"), length: written.length };
}

/** The known folders, longest first. Of two that are the same folder, the later one wins, as in the rest of the rule. */
function spellingsOf({ knownFolders, caseText, expectedText }: Context): Spelling[] {
  const home = knownFolders.find(([, name]) => name === "home")?.[0].toLowerCase();
  const folders = new Map(knownFolders.map(([folder, name]) => [folder, placeholder(name)]));
  return [...folders]
    .reverse()
    .filter(([folder]) => WINDOWS_FOLDER.test(folder))
    .sort(([one], [other]) => other.length - one.length)
    .flatMap(([folder, name]) => {
      const whole = patternOf(folder);
      const isIn = (text: string): boolean => new RegExp(START + whole + END, "iu").test(text);
      // A folder that the author has typed is data, and so is one that was approved as plain text.
      if (isIn(caseText) || (!expectedText.includes(name) && isIn(expectedText))) return [];
      const isBelowHome = home !== undefined && folder.toLowerCase().startsWith(`${home}\\`);
      return { pattern: isBelowHome ? `${whole}|~${patternOf(folder.slice(home.length))}` : whole, name };
    });
}

/** Matches a folder with any separator, and with any character but a letter or a digit in percent-encoding, as in a URL. */
function patternOf(folder: string): string {
  return folder.replace(/\\+|[^a-z0-9]/giu, (part) => {
    if (part.startsWith("\\")) return part.length > 1 ? String.raw`(?:\\{2,16}|//)` : SEPARATOR;
    const encoded = Buffer.from(part).toString("hex").replace(/../g, "%$&");
    return `(?:${part === "-" ? part : escapeRegExp(part)}|${encoded})`;
  });
}
