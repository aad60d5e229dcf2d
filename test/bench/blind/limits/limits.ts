// The stated limits, each with a test for the passes that it explains. To add a limit, add an entry to one of the three
// lists, and a row of the same name to docs/trust.md. Keep the test as narrow as the row, and call no rule's code in it.
import { OF_OPTIONS } from "./options.ts";
import type { Limit, Pass } from "./pass.ts";
import { OF_RULES } from "./rules.ts";
import { OF_STORED } from "./stored.ts";

export const LIMITS: Limit[] = [...OF_RULES, ...OF_STORED, ...OF_OPTIONS];

export const limitOf = (pass: Pass): string | undefined => LIMITS.find(({ explains }) => explains(pass))?.name;
