import path from "node:path";
import { UsageError } from "../base/errors.js";
import { displayPath, isFile, isInside } from "../base/files.js";

export const isVariantName = (name: string): boolean => /^\w[\w.+-]*$/.test(name);

export interface Layout {
  variant?: string;
  /** A folder for the `.output` files, in place of the cases' own. */
  outDir?: string;
}

/** The files that belong to a case. */
export interface CaseFiles {
  input: string;
  output: string;
  /** Where the output stands when there is no `--out-dir`. */
  besideInput: string;
  /** What the output is compared with. */
  expected: string;
  /** What an approval writes: a variant's own file, even while it still shares the plain one. */
  approved: string;
}

export function filesOf(input: string, { variant, outDir }: Layout): CaseFiles {
  const plain = input.replace(/\.input$/, "");
  const stem = variant ? `${plain}.${variant}` : plain;
  if (variant && isFile(`${stem}.input`)) {
    throw new UsageError(
      `${displayPath(input)}: its variant "${variant}" would use the files of ${displayPath(`${stem}.input`)}`,
    );
  }
  const [besideInput, approved] = [`${stem}.output`, `${stem}.expected`];
  return {
    input,
    output: outDir ? path.resolve(outDir, mirrored(besideInput)) : besideInput,
    besideInput,
    expected: isFile(approved) ? approved : `${plain}.expected`,
    approved,
  };
}

/** A file's path below the current folder; for one elsewhere, its whole path. */
function mirrored(file: string): string {
  return path.relative(isInside(process.cwd(), file) ? process.cwd() : path.parse(file).root, file);
}
