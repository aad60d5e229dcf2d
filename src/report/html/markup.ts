import { escapeMarkup, visibleLines } from "../text.js";

/** Markup that is ready. Anything else that goes into a page is escaped on the way. */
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

/** A template in which every value is text, unless it was made by this same tag. */
export function h(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(parts.map((part, at) => part + toText(values[at])).join(""));
}
