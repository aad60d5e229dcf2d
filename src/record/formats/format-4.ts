// This format is not released yet, so a change to how a case is parsed, surrounded or normalized goes here.
import { taskNames } from "../normalize/task-names.js";
import type { Format } from "./format.js";
import { FORMAT_3 } from "./format-3.js";

export const FORMAT_4: Format = {
  ...FORMAT_3,
  version: 4,
  seedsWorkers: true,
  rules: { ...FORMAT_3.rules, repeated: [...FORMAT_3.rules.repeated, ["ids", taskNames]] },
};
