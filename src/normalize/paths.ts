import { escapeRegExp } from "../base/words.js";
import type { KnownFolder } from "../kernel/local/command.js";
import { type Context, type Rule, visiting } from "./rule.js";

const SEGMENT = String.raw`[\\/][^\s\\/"'<>:;,=()[\]]{1,255}`;
const PLACEHOLDER = "<(?:case|root|home|tmp|prefix|cells|random)>";
// Where a path can begin: not inside another, and not as a closing tag such as </root>.
const START = String.raw`(?=[~/\\A-Z])(?<![\w.~-]|${PLACEHOLDER}|<(?=/\w+>))`;
const FOLDER = String.raw`(?:${PLACEHOLDER}|${START}(?<![/\\:])(?:~|[A-Z]:)?)(?:${SEGMENT}){0,40}?`;

// These are known by their shape, so they are found on a remote machine too.
const PYTHON_PREFIX = new RegExp(String.raw`${FOLDER}(?=/lib(?:64)?/python\d\.\d+t?/|\\Lib\\site-packages\\)`, "g");
const CELL_FILES = new RegExp(String.raw`${FOLDER}[\\/](?:ipykernel|xpython)_\d+(?!\w)`, "g");

// Python's tempfile, R's session folder and its files, and mktemp.
const RANDOM_NAME =
  /(?<=<tmp>[\\/](?:<random>[\\/])?)(?:tmp[a-z0-9_]{8}|Rtmp[A-Za-z0-9]{6}|file[0-9a-f]{8,16}|tmp\.[A-Za-z0-9]{10})(?!\w)/g;

/** Replaces the folders that differ between machines and runs. */
export const paths: Rule = (context) => {
  const placeholders = new Map(spellings(context));
  const folders = [...placeholders.keys()].sort((a, b) => b.length - a.length).map(escapeRegExp);
  const known = new RegExp(`${START}(?:${folders.join("|") || "(?!)"})(?![\\w-]|\\.\\w)`, "g");
  const text = (original: string): string => {
    if (!original.includes("/") && !original.includes("\\")) return original;
    const hasCells = /(?:ipykernel|xpython)_\d/.test(original);
    let result = hasCells ? original.replace(CELL_FILES, (folder) => remember(context, folder)) : original;
    result = result.replace(known, (folder) => placeholders.get(folder) as string);
    if (/[\\/]lib(?:64)?[\\/]/i.test(result)) {
      result = result.replace(PYTHON_PREFIX, (prefix) => (prefix === "" ? "" : "<prefix>"));
    }
    return result.includes("<tmp>") ? result.replace(RANDOM_NAME, "<random>") : result;
  };
  return visiting({ text, key: text });
};

function remember(context: Context, folder: string): string {
  context.names.set("<cells>", folder);
  return "<cells>";
}

/** Each place as a kernel may write it: whole, from `~`, and in a file URL. A later place wins over an earlier. */
function spellings({ knownFolders, caseText }: Context): KnownFolder[] {
  const home = knownFolders.find(([, placeholder]) => placeholder === "<home>")?.[0];
  return knownFolders
    .filter(([folder]) => folder.length > 3 && !caseText.includes(folder))
    .flatMap(([folder, placeholder]) => {
      const isBelowHome = home !== undefined && folder.startsWith(home) && /^[\\/]./.test(folder.slice(home.length));
      const forms = [folder, encodeURI(folder), ...(isBelowHome ? [`~${folder.slice(home.length)}`] : [])];
      return forms.map((form): KnownFolder => [form, placeholder]);
    });
}
