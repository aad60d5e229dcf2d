import type { Scrub } from "../../case/scrub/replace.js";
import { quoteText } from "../../jupyter/protocol/json.js";

/** Options to add to a step. */
export interface Options {
  scrub?: Scrub[];
  rtol?: number;
  atol?: number;
  image_tolerance?: number;
  settle?: number;
  /** golden may advise an `ignore`, but `--fix` never writes one. */
  ignore?: string[];
}

/** What would end a variation. If there is `advice`, then `--fix` prints it and does not write the options. */
export interface Remedy {
  options?: Options;
  advice?: string;
  /** Options that `--fix` tries out. A `settle`, for example, shows whether output that seems lost only comes late. */
  attempt?: Options;
}

export function combined(all: (Options | undefined)[]): Options {
  const numbers = (name: "rtol" | "atol" | "image_tolerance" | "settle"): number[] =>
    all.flatMap((each) => each?.[name] ?? []);
  const widest = (values: number[]): number | undefined => (values.length > 0 ? Math.max(...values) : undefined);
  const scrub = all.flatMap((each) => each?.scrub ?? []);
  const ignore = [...new Set(all.flatMap((each) => each?.ignore ?? []))];
  return {
    scrub: scrub.length > 0 ? scrub : undefined,
    rtol: widest(numbers("rtol")),
    atol: widest(numbers("atol")),
    image_tolerance: widest(numbers("image_tolerance")),
    settle: widest(numbers("settle")),
    ignore: ignore.length > 0 ? ignore : undefined,
  };
}

/** Each option's value as it is written on a step's `# %%` line. */
export function optionTexts(options: Options): Map<string, string> {
  const textOf = (value: unknown): string => {
    if (Array.isArray(value)) return `[${value.map(textOf).join(",")}]`;
    return typeof value === "string"
      ? quoteText(value)
      : String(value).replace(/^0\.000\d+/, (small) => Number(small).toExponential());
  };
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return new Map(given.map(([name, value]) => [name, textOf(value)]));
}

export const markerText = (options: Options): string =>
  [...optionTexts(options)].map(([name, value]) => `${name}=${value}`).join(" ");

export const withSeedAdvice = (seen: string, seedAdvice?: string): string =>
  seedAdvice ? `${seen}; ${seedAdvice}` : seen;

export const onlyIgnore = (what: string): string =>
  `only the option ignore could hide this variation, and ${what} would go untested`;
