import { checkExpected } from "../store/expected.js";
import { type CaseFiles, filesOf } from "../store/names.js";
import { discardOutput, discardOutputQuietly } from "../store/output.js";
import type { Case, CaseLoader } from "../suite/case.js";
import { shippedCase } from "./installed.js";
import type { Selection } from "./select.js";

export interface Prepared {
  testCase: Case;
  files: CaseFiles;
}

/** Loads a case and clears the way for its output. Throws if a file that is not the case's own stands there. */
export function prepare(input: string, { layout, shipped }: Selection, load: CaseLoader): Prepared {
  const files = filesOf(input, layout);
  // On a clash the output may be the other case's too.
  checkExpected(files);
  discardOutput(files.output);
  if (!shipped && files.besideInput !== files.output) discardOutputQuietly(files.besideInput);
  const testCase = load(input);
  return { testCase: shipped ? shippedCase(testCase, shipped) : testCase, files };
}
