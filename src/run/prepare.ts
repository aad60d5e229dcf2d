import { checkExpected, formatOf } from "../store/expected.js";
import { type CaseFiles, filesOf } from "../store/names.js";
import { discardOutput, discardOutputQuietly } from "../store/output.js";
import type { Case, CaseLoader } from "../suite/case.js";
import { NEWEST_FORMAT } from "../transcript/types.js";
import { shippedCase } from "./installed.js";
import type { Selection } from "./select.js";

export interface Prepared {
  testCase: Case;
  files: CaseFiles;
  /** True if it has no `.expected` in the format that it is recorded in. */
  isNew: boolean;
}

/** Loads a case and clears the way for its output. Throws if a file that is not the case's own stands there. */
export function prepare(input: string, { layout, shipped }: Selection, load: CaseLoader, migrates = false): Prepared {
  const files = filesOf(input, layout);
  // On a clash the output may be the other case's too.
  checkExpected(files);
  discardOutput(files.output);
  if (!shipped && files.besideInput !== files.output) discardOutputQuietly(files.besideInput);
  const format = formatOf(files);
  const testCase = load(input, migrates ? NEWEST_FORMAT : (format ?? NEWEST_FORMAT));
  return { testCase: shipped ? shippedCase(testCase, shipped) : testCase, files, isNew: format !== testCase.format };
}
