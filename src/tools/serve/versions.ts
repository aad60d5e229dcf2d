import { VERSION } from "../../case/transcript/placeholders.js";
import { getString, isObject, type Json, type JsonObject } from "../../jupyter/protocol/json.js";

/** A recorded `kernel_info_reply` with the real versions of the transcript's `kernel` in the place of `<version>`. */
export function withRealVersions(content: Json, kernel: JsonObject): Json {
  const ofKernel = getString(kernel, "implementation_version") ?? "";
  const ofLanguage = getString(kernel, "language_info", "version") ?? "";
  const language = (getString(kernel, "language_info", "name") ?? "").toLowerCase();

  /** In a banner or a link, the words before the placeholder tell whose version it was: `Python <version>`. */
  const inText = (text: string, key: string): string =>
    text.replace(/<(!*)version>/g, (_, marks: string, at: number) => {
      if (marks) return `<${marks.slice(1)}version>`;
      if (key === "implementation_version") return ofKernel;
      const words = text
        .slice(text.lastIndexOf("\n", at) + 1, at)
        .toLowerCase()
        .split(/[^\w+#]+/);
      const version = key === "version" || words.includes(language) ? ofLanguage : ofKernel;
      return key === "url" ? (/^\d+\.\d+/.exec(version)?.[0] ?? version) : version;
    });
  const inValue = (value: Json, key: string): Json => {
    if (typeof value === "string") return value.includes(VERSION.slice(1)) ? inText(value, key) : value;
    if (Array.isArray(value)) return value.map((item) => inValue(item, key));
    if (!isObject(value)) return value;
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, inValue(item, name)]));
  };
  return inValue(content, "");
}
