// This format is not released yet, so a change to how a case is parsed, surrounded or normalized goes here.
import { followingMarks } from "../../case/notebook/marks.js";
import { countedIds } from "../normalize/counted-ids.js";
import { frames } from "../normalize/frames.js";
import { fullerFigures } from "../normalize/fuller-figures.js";
import { tips } from "../normalize/tips.js";
import { versions } from "../normalize/versions.js";
import { windowsPaths } from "../normalize/windows-paths.js";
import type { Format } from "./format.js";
import { FORMAT_3 } from "./format-3.js";

export const FORMAT_4: Format = {
  ...FORMAT_3,
  version: 4,
  forTools: followingMarks,
  notebookTimeout: 300,
  seedsWorkers: true,
  okMeansNoError: true,
  sanitizesAsNbval: true,
  fillsCaseFolder: true,
  recordsSubshells: true,
  sharesSteps: true,
  hidesVersions: true,
  hasFullerFigures: true,
  rules: {
    ...FORMAT_3.rules,
    // IPython's tip is known by the version before it, so the tip must go first.
    first: [
      [[], fullerFigures],
      ...FORMAT_3.rules.first,
      ["tips", tips],
      ["versions", versions],
      ["frames", frames],
      ["paths", windowsPaths],
    ],
    repeated: [...FORMAT_3.rules.repeated, ["ids", countedIds]],
  },
};
