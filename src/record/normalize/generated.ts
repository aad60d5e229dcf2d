// The tokens whose form or place shows that a generator made them, whatever files the case has read.
import { tokensIn } from "../../base/tokens.js";
import { isRandomUuid } from "./declared-ids.js";
import { elementNames, namePartsOfElements } from "./element-names.js";
import type { Normalized } from "./recording.js";
import { textsOf } from "./rule.js";
import { shapeOf } from "./token-shapes.js";

type Tokens = Pick<Normalized, "steps" | "tokens">;

const textsIn = ({ steps, tokens }: Tokens): string[] =>
  tokens.size > 0 ? textsOf(steps.map(({ step }) => step)) : [];

const longTokensOfNames = (html: string): string[] =>
  elementNames(html).flatMap((name) => tokensIn(name).map(({ text }) => text));

/** The tokens in the names of HTML elements, as pandas, plotly and xarray make them up. */
export function tokensInElementNames(normalized: Tokens): Set<string> {
  const parts = textsIn(normalized).flatMap((text) => [...longTokensOfNames(text), ...namePartsOfElements(text)]);
  return new Set(parts.filter((part) => normalized.tokens.has(part)));
}

/** folium names an element `map_HEX`, and the objects of that element's script `tile_layer_HEX` and `marker_HEX`. */
function tokensNamedLikeElements(html: string): string[] {
  const shapes = new Set(longTokensOfNames(html).map(shapeOf));
  if (shapes.size === 0) return [];
  const declared = Array.from(
    html.matchAll(/\b(?:var|let|const) [a-z_]+_([0-9a-f]{16,64})\b/g),
    ([, token = ""]) => token,
  );
  return declared.filter((token) => shapes.has(shapeOf(token)));
}

/** A random UUID with dashes, with underscores, or with nothing between its groups. */
const isRandomUuidInAnyForm = (token: string): boolean =>
  isRandomUuid(token) || /^[\da-f]{8}_?[\da-f]{4}_?4[\da-f]{3}_?[89ab][\da-f]{3}_?[\da-f]{12}$/i.test(token);

export function generatedTokens(normalized: Tokens): Set<string> {
  const uuids = [...normalized.tokens.keys()].filter(isRandomUuidInAnyForm);
  if (uuids.length === normalized.tokens.size) return new Set(uuids);
  const ofScripts = textsIn(normalized).flatMap(tokensNamedLikeElements);
  return new Set([...uuids, ...tokensInElementNames(normalized), ...ofScripts]);
}
