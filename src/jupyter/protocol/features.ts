import { get, isStringList, type Json } from "./json.js";

/** The optional features that a `kernel_info_reply` declares. Before protocol 5.5, a debugger had a field of its own. */
export function featuresOf(info: Json | undefined): string[] {
  const listed = get(info, "supported_features");
  return [...(isStringList(listed) ? listed : []), ...(get(info, "debugger") === true ? ["debugger"] : [])];
}
