// Finds the data in the script of an interactive output. Altair, Bokeh and folium send a chart's data inside a script of
// their own, and a change of that data is a value, where a change of the script around it is only layout.
import { canonical, get, isObject, type Json } from "../../jupyter/protocol/json.js";
import { JsonError, parseJson } from "../../jupyter/protocol/json-parse.js";

/** A library that puts each chart into its script as one JSON object. */
interface ChartLibrary {
  /** Matches the text right before the object. */
  opening: RegExp;
  /** The chart without what the library adds by itself, such as its version. */
  contentOf(chart: Json): Json;
}

const LIBRARIES: ChartLibrary[] = [
  // Altair
  { opening: /\}\)\((?=\{".*"\$schema":|\{"\$schema":)/g, contentOf: vegaContent },
  // Bokeh, and HoloViews and Panel, which draw with it
  { opening: /\bdocs_json = (?=\{)/g, contentOf: bokehContent },
];

function vegaContent(spec: Json): Json {
  if (!isObject(spec)) return spec;
  const { $schema: _schema, config: _config, ...chart } = spec;
  // Altair names a data set by a hash, which another release may compute in another way.
  return canonical(chart).replace(/"data-[\da-f]{32}"/g, '"data"');
}

function bokehContent(documents: Json): Json {
  return Object.values(isObject(documents) ? documents : {}).map((each) =>
    withoutBookkeeping(get(each, "roots") ?? each),
  );
}

const BOKEH_ID = /^(?:id|plot_id|comm_id|client_comm_id)$/;
const BOKEH_FURNITURE = /^(?:stylesheets|toolbar|tags)$/;

function withoutBookkeeping(value: Json): Json {
  if (Array.isArray(value)) return value.map(withoutBookkeeping);
  if (!isObject(value)) return value;
  const entries = Object.entries(value).flatMap(([key, item]) => {
    if (BOKEH_FURNITURE.test(key) || (BOKEH_ID.test(key) && typeof item === "string")) return [];
    // Panel counts its objects in their names, as in `Row00264`.
    if (key === "name" && typeof item === "string") return [[key, item.replace(/\d{5}$/, "")]];
    return [[key, withoutBookkeeping(item)]];
  });
  return Object.fromEntries(entries);
}

/** The JSON object that begins at `start`, as text. */
function objectAt(text: string, start: number): string {
  let [depth, isInString] = [0, false];
  for (let at = start; at < text.length; at++) {
    const character = text[at];
    if (character === '"') isInString = !isInString;
    else if (isInString) at += character === "\\" ? 1 : 0;
    else if (character === "{") depth++;
    else if (character === "}" && --depth === 0) return text.slice(start, at + 1);
  }
  return text.slice(start);
}

/** The content of each Altair or Bokeh chart in a page or a script. */
export function chartsIn(text: string): string[] {
  return LIBRARIES.flatMap(({ opening, contentOf }) =>
    Array.from(text.matchAll(opening), (match) => {
      const json = objectAt(text, match.index + match[0].length);
      try {
        return canonical(contentOf(parseJson(json, { nonFinite: true })));
      } catch (error) {
        // A scrub may have put a word in place of a number.
        if (error instanceof JsonError) return json;
        throw error;
      }
    }),
  );
}

/** The banner with which a bundled library begins, as in `plotly.js v3.0.1`. */
const BANNER = /^\s*\/\*[*!][^/]{0,200}\bv\d+\.\d+/;

/** Comments are matched too, so that a number or a quote in a comment is not taken for data. */
const LITERAL =
  /\/\/.*|\/\*[\s\S]*?\*\/|"[^"\n]*"|'[^'\n]*'|`[^`]*`|(?<![\w$])-?\.?\d[\w.]*(?:(?<=e)[+-]\d+)?|\b(?:true|false|null|NaN)\b/g;

/** A comment, a release such as `"1.9.4"`, or the address of a script or a style sheet. */
const NO_DATA = /^\/|^.v?\d+\.\d+\.\d[\w.-]*.$|^.(?:https?:)?\/\/(?:cdn|unpkg|\S*\.(?:m?js|css)\b)/;

/** The numbers and texts in a script of any other library. */
export function literalsIn(script: string): string[] {
  if (BANNER.test(script.slice(0, 1000))) return [];
  const literals = script.replace(/\\["'`\\]/g, (pair) => `\\x${pair.charCodeAt(1).toString(16)}`).match(LITERAL) ?? [];
  return literals.filter((literal) => !NO_DATA.test(literal));
}
