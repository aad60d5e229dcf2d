// Tells the changes that alter only the layout of an output, such as new CSS around the same table.

import type { Entry } from "../../case/transcript/types.js";
import { get, getString, isObject, isSameJson } from "../../jupyter/protocol/json.js";
import type { FieldChange } from "./fields.js";
import { chartsIn, literalsIn } from "./scripts.js";

const MARKUP = /^(?:text\/(?:html|javascript)|application\/(?:javascript|vnd\.[\w.]*_load\.v\d\+json))$/;

/** Bokeh and HoloViews mark the script that only loads the library with a MIME type of its own. */
const LOADER = /_load\.v\d\+json$/;

/** A generated id, numbered or not. */
const ELEMENT_ID = /<id-\d+>|(?<=[_-])[\da-f]{32}\b/g;

export function isLayout({ path, before, after }: FieldChange, old: Entry, now: Entry): boolean {
  const isSame = (...keys: string[]): boolean => get(old.content, ...keys) === get(now.content, ...keys);
  if (path[0] === "content" && path[1] === "traceback")
    return before !== undefined && after !== undefined && isSame("ename") && isSame("evalue");
  const isMarkup = path.length === 3 && path[1] === "data" && MARKUP.test(path[2] ?? "");
  if (!isMarkup || typeof before !== "string" || typeof after !== "string" || !isSame("data", "text/plain"))
    return false;
  const [oldCharts, newCharts] = [chartsIn(before), chartsIn(after)];
  if (!isSameJson(oldCharts, newCharts)) return false;
  // A plain text such as `<IPython.core.display.HTML object>` is the same for every result, so the markup decides.
  const saysNothing = /^(?:<[^\n]*>)?$/.test(getString(now.content, "data", "text/plain") ?? "");
  const bundle = get(now.content, "data");
  const isLoader = isObject(bundle) && Object.keys(bundle).some((mime) => LOADER.test(mime));
  if (!saysNothing || isLoader) return true;
  const contentOf = (markup: string): string[] => {
    const text = markup.replace(ELEMENT_ID, "id");
    const { words, scripts } = path[2] === "text/html" ? partsOf(text) : { words: "", scripts: [text] };
    return [words, ...(newCharts.length > 0 ? [] : scripts.flatMap(literalsIn))];
  };
  return isSameJson(contentOf(before), contentOf(after));
}

const ENTITIES: Record<string, string> = { lt: "<", gt: ">", quot: '"', "#x27": "'", "#39": "'", amp: "&" };

/** folium sends its whole page in the `srcdoc` of a frame. */
function withFramesOpened(html: string): string {
  const unescaped = (page: string): string => page.replace(/&(#?\w+);/g, (entity, name) => ENTITIES[name] ?? entity);
  return html.replace(/<iframe\b[^<>]*?\bsrcdoc="([^"]*)"[^<>]*>/gi, (_, page) => unescaped(page));
}

/** A tag that shows nothing by itself, unlike a picture, a sound, a frame or a shape of an SVG. */
const PLAIN_TAG =
  /<(?!(?:img|audio|video|source|iframe|embed|object|path|rect|circle|ellipse|line|poly\w+)\b)[^<>]*>/gi;

/** Splits a page into what a reader sees, pictures included, and the code of its scripts. */
function partsOf(html: string): { words: string; scripts: string[] } {
  const parts = withFramesOpened(html).split(/(?=<(?:script|style)\b)/i);
  const [shown, scripts]: [string[], string[]] = [[], []];
  for (const part of parts) {
    const [element = "", name, body = ""] = /^<(script|style)\b[^>]*>(.*?)<\/\1>/is.exec(part) ?? [];
    if (name?.toLowerCase() === "script") scripts.push(body);
    shown.push(part.slice(element.length));
  }
  return { words: shown.join(" ").replace(PLAIN_TAG, " ").replace(/\s+/g, " ").trim(), scripts };
}
