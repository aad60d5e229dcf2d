// This folder finds a case's files, and is the only code that writes or removes them. Start here, with the names of the
// `.expected` and `.output` of a case or its variant. `snapshot.ts` replaces a file only if nobody has edited it
// meanwhile, and `recognize.ts` keeps golden from touching another tool's files.
import path from "node:path";
import { UsageError } from "../base/errors.js";
import { displayPath, hasEntry, isFile, isInside, realPath } from "../base/files.js";
import { isNotebookName } from "../case/notebook/read.js";
import { isNotebookSource, isSourceName } from "../case/notebook/script.js";

export const isVariantName = (name: string): boolean => /^\w[\w.+-]*$/.test(name);

export const isInputName = (file: string): boolean => file.endsWith(".input");
export const isExpectedName = (file: string): boolean => file.endsWith(".expected");
export const isOutputName = (file: string): boolean => file.endsWith(".output");

export const inputNamed = (stem: string): string => `${stem}.input`;

/** The path with the links among its folders resolved. If the file is itself a link, that link is not followed. */
export const realEntry = (file: string): string => path.join(realPath(path.dirname(file)), path.basename(file));

/**
 * The case for a path that has lost its `.expected` or `.output`. For `tour.ipynb` that is the notebook, unless
 * `tour.ipynb.input` exists.
 */
const caseNamed = (stem: string): string =>
  (isNotebookName(stem) || isNotebookSource(stem)) && !hasEntry(inputNamed(stem)) ? stem : inputNamed(stem);

export interface Layout {
  variant?: string;
  /** A folder for the `.output` files, in place of the cases' own. */
  outDir?: string;
}

/** A case, or one variant of it. */
export interface Owner {
  input: string;
  variant?: string;
}

/** The files that belong to a case. */
export interface CaseFiles extends Owner {
  output: string;
  /** Where the output stands when there is no `--out-dir`. */
  besideInput: string;
  /** The output of the run with no variant. */
  plainOutput: string;
  /** What the output is compared with. */
  expected: string;
  /** What an approval writes: a variant's own file, even while it still shares the plain one. */
  approved: string;
}

export function filesOf(input: string, { variant, outDir }: Layout = {}): CaseFiles {
  const plain = input.replace(/\.input$/, "");
  const stem = variant ? `${plain}.${variant}` : plain;
  // The variant `py` of `a.input` has the stem `a.py`, which may be an unrelated script. So scripts and text
  // notebooks are not refused here; `refuseClash` decides by the content of the `.expected`.
  const other = [stem, plain].map(caseNamed).find((each) => each !== input && !isSourceName(each) && hasEntry(each));
  if (other) {
    const who = variant ? `its variant "${variant}"` : "it";
    throw new UsageError(`${displayPath(input)}: ${who} would use the files of ${displayPath(other)}`);
  }
  const [besideInput, approved] = [`${stem}.output`, `${stem}.expected`];
  const placed = (output: string): string => (outDir ? path.resolve(outDir, mirrored(output)) : output);
  return {
    input,
    variant,
    output: placed(besideInput),
    plainOutput: placed(`${plain}.output`),
    besideInput,
    expected: hasEntry(approved) ? approved : `${plain}.expected`,
    approved,
  };
}

/** A file's path below the current folder; for one elsewhere, its whole path. */
export function mirrored(file: string): string {
  return path.relative(isInside(process.cwd(), file) ? process.cwd() : path.parse(file).root, file);
}

/** The cases that could have an `.expected` or `.output` of this name, the one with the longest name first. */
export function possibleOwners(file: string): Owner[] {
  const whole = file.replace(/\.(?:expected|output)$/, "");
  const owners: Owner[] = [{ input: caseNamed(whole) }];
  // A variant's name may hold dots itself, as in `a.3.12.expected`.
  for (let stem = whole; path.extname(stem) !== ""; ) {
    stem = stem.slice(0, -path.extname(stem).length);
    const variant = whole.slice(stem.length + 1);
    if (isVariantName(variant)) owners.push({ input: caseNamed(stem), variant });
  }
  return owners.filter(({ input }) => hasEntry(input));
}

/** What a name stands for: `a.input`, `a.expected` and plain `a` for a case, and `a.NAME.output` for its variant. */
export function ownerNamed(file: string): Owner | undefined {
  if (isExpectedName(file) || isOutputName(file)) return possibleOwners(file)[0];
  const input = isInputName(file) || isNotebookName(file) ? file : caseNamed(file);
  return isFile(input) ? { input } : undefined;
}

/** Throws unless `file`, which `flag` gave as the name of a new case, ends in `.input`. */
export function checkInputName(flag: string, file: string): void {
  if (isInputName(file)) return;
  throw new UsageError(
    `${flag} ${file}: that is not a valid name for a case; try ${inputNamed(path.parse(file).name)}`,
  );
}
