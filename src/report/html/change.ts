import type { Change } from "../../compare/change.js";
import { comparePixels } from "../../compare/pixels.js";
import { type Row, rowsOf } from "../rows.js";
import { type Content, h } from "./markup.js";
import { figure, figuresOf } from "./messages.js";

/** A change side by side, with its pictures if it has any. */
export function changeView(change: Change): Content {
  const rows = pairUp(rowsOf(change, { rows: 400, width: 2000 }));
  const table = h`<table class="diff"><tr><th scope="col">expected</th><th scope="col">output</th></tr>${rows}</table>`;
  return [h`<div class="images">${pictures(change)}</div>`, rows.length > 0 && table];
}

function pictures({ field, before, after }: Change): Content {
  if (field === undefined) return [figuresOf(before, "before"), figuresOf(after, "after")];
  const mime = /image\/[\w+]+$/.exec(field)?.[0] ?? "";
  const arePngs = mime === "image/png" && typeof before === "string" && typeof after === "string";
  const mask = arePngs ? comparePixels(before, after)?.mask?.() : undefined;
  return [figure("before", mime, before), figure("after", mime, after), figure("differing pixels", mime, mask)];
}

function cell(row: Row | undefined): Content {
  const mark = (text: string): Content => (row?.kind === "removed" ? h`<del>${text}</del>` : h`<ins>${text}</ins>`);
  return h`<td class="${row?.kind}">${row?.spans.map(([text, marked]) => (marked ? mark(text) : text))}</td>`;
}

function pairUp(rows: Row[]): Content[] {
  const lines: [Row | undefined, Row | undefined][] = [];
  let unpaired = 0;
  for (const row of rows) {
    if (row.kind === "removed") lines.push([row, undefined]);
    else if (row.kind !== "added") unpaired = lines.push([row, row]);
    else {
      lines[unpaired] = [lines[unpaired]?.[0], row];
      unpaired++;
    }
  }
  return lines.map((line) => h`<tr>${line.map(cell)}</tr>\n`);
}
