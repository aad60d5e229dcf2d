import { escapeMarkup, visibleLines } from "../text.js";

/** HTML that is safe to insert as it is. Any other value is escaped when it goes into a page. */
export class Markup {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

export type Content = Markup | string | number | false | undefined | Content[];

function toText(content: Content): string {
  if (Array.isArray(content)) return content.map(toText).join("");
  if (content instanceof Markup) return content.text;
  return content === undefined || content === false ? "" : escapeMarkup(visibleLines(String(content)));
}

/** A template tag for HTML. It escapes each value, except for `Markup`, such as the result of another `h` template. */
export function h(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(parts.map((part, at) => part + toText(values[at])).join(""));
}
