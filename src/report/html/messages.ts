import { truncate } from "../../base/words.js";
import type { Entry, RecordedStep } from "../../case/transcript/types.js";
import { writeEntry } from "../../case/transcript/write.js";
import { titleOf } from "../../judge/compare/change.js";
import { readable } from "../../judge/compare/readable.js";
import { asJson, get, mapStrings } from "../../jupyter/protocol/json.js";
import { IMAGE_TYPES } from "../pictures.js";
import { type Content, h } from "./markup.js";

const MAX_MESSAGES = 200;
const MAX_TEXT = 5000;
const MAX_IMAGE = 4_000_000;

/** An SVG in an `<img>` runs no script and loads nothing. */
export function figure(caption: string, mime: string, data: unknown): Content {
  if (typeof data !== "string" || !IMAGE_TYPES.includes(mime) || data.length > MAX_IMAGE) return undefined;
  const base64 = Buffer.from(data, mime === "image/svg+xml" ? "utf8" : "base64").toString("base64");
  return h`<figure><img alt="${caption}" src="data:${mime};base64,${base64}"><figcaption>${caption}</figcaption></figure>`;
}

function figuresOf(entry: Entry): Content {
  return IMAGE_TYPES.map((mime) => figure(mime, mime, get(entry, "content", "data", mime)));
}

export function messageView(entry: Entry): Content {
  const brief = mapStrings(readable(asJson(entry)), (text) => truncate(text, MAX_TEXT));
  return [h`<pre>${truncate(writeEntry(brief as unknown as Entry), MAX_TEXT * 4)}</pre>`, figuresOf(entry)];
}

/** A step's messages, by channel. */
export function stepView(step: RecordedStep): Content {
  const { request, stdin, iopub, reply, shell, control, outcome } = step;
  const channels = Object.entries({ request, stdin, iopub, reply, shell, control }).map(([name, part]) => {
    const entries = [part ?? []].flat();
    const rest = entries.length - MAX_MESSAGES;
    return (
      entries.length > 0 &&
      h`<h4>${name}</h4>${entries.slice(0, MAX_MESSAGES).map(messageView)}${rest > 0 && h`<p class="faint">… and ${rest} more</p>`}`
    );
  });
  return h`<details class="card"><summary>${titleOf(step)} <span class="faint">${outcome}</span></summary><div>${channels}</div></details>`;
}
