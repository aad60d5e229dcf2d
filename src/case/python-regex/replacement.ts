import { CONTROLS, octal, refuse } from "./characters.js";
import type { Pattern } from "./pattern.js";

/** A dollar sign, or a backslash with an octal code, a group's number, a group's name, or any other character. */
const SPECIAL = /\$|\\(?:(0[0-7]{0,2}|[0-7]{3})|(\d\d?)|g<([^>]*)>|(.?))/gs;

/** The replacement of Python's `re.sub`, as `String.replace` takes it for this pattern. Throws `Untranslatable`. */
export function translateReplacement(replacement: string, { groups, names, unsureGroups }: Pattern): string {
  const groupNamed = (name: string): string => {
    const group = /^\d+$/.test(name) ? Number(name) : (names.get(name) ?? -1);
    if (group === 0) return "$&";
    if (!groups.includes(group)) refuse(`its replacement names the group ${name}, which it does not have`);
    if (unsureGroups.includes(group)) refuse(`JavaScript may give the group ${name} another text than Python`);
    return `$<g${group}>`;
  };
  return replacement.replace(SPECIAL, (whole, digits?: string, number?: string, name?: string, other = "") => {
    const group = number ?? name;
    if (group !== undefined) return groupNamed(group);
    const text = digits ? String.fromCharCode(octal(digits)) : textOf(whole, other);
    return text.replaceAll("$", "$$$$");
  });
}

function textOf(whole: string, escaped: string): string {
  if (whole === "$") return whole;
  if (escaped === "\\") return escaped;
  if (!/^[A-Za-z]?$/.test(escaped)) return whole;
  return String.fromCharCode(CONTROLS[escaped] ?? refuse(`Python has no escape ${whole} in a replacement`));
}
