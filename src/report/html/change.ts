import type { Change } from "../../judge/compare/change.js";
import { comparePixels } from "../../judge/compare/pixels.js";
import { picturesOf } from "../pictures.js";
import { type Row, rowsOf } from "../rows.js";
import { type Content, h } from "./markup.js";
import { figure } from "./messages.js";

/** A change side by side, with its pictures if it has any. */
export function changeView(change: Change): Content {
  const rows = pairUp(rowsOf(change, { rows: 400, width: 2000 }));
  const table = h`<table class="diff"><tr><th scope="col">expected</th><th scope="col">output</th></tr>${rows}</table>`;
  return [h`<div class="images">${pictures(change)}</div>`, rows.length > 0 && table];
}

function pictures(change: Change): Content {
  const [olds, news] = picturesOf(change);
  const [old, now] = [olds[0], news[0]];
  const mask =
    old?.mime === "image/png" && now?.mime === "image/png" ? comparePixels(old.data, now.data)?.mask?.() : undefined;
  return [
    olds.map(({ mime, data }) => figure("before", mime, data)),
    news.map(({ mime, data }) => figure("after", mime, data)),
    figure("differing pixels", "image/png", mask),
  ];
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
