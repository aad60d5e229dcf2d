import { withoutEscapes } from "../../base/escapes.js";
import { textRule } from "./rule.js";

/** Removes terminal escapes. */
export const ansi = textRule(withoutEscapes);
