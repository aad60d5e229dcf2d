import type { Case } from "../../case/case.js";
import type { Warning } from "../../case/cell.js";
import type { Recording } from "../exchange.js";
import { DRAWING } from "./format-3.js";

/** In formats 1 and 2 the kernel inherits variables such as `MPLBACKEND=Agg`, under which no picture is recorded. */
export function inheritanceWarnings({ format }: Case, { inherited = [] }: Recording): Warning[] {
  return inherited
    .filter((name) => DRAWING.test(name))
    .map((name) => ({
      message: `in format ${format} the kernel inherits ${name}, which chooses how output is drawn; unset it, set it in env, or run "golden run --migrate"`,
    }));
}
