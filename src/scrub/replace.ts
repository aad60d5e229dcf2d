export type Scrub = [pattern: string, replacement: string];

export const compileScrub = (pattern: string): RegExp => new RegExp(pattern, "gm");

/** One of the user's replacements, and the texts that it is for. */
export interface Batch {
  scrub: Scrub;
  texts: string[];
}

export function replaceIn({ scrub: [pattern, replacement], texts }: Batch): string[] {
  const compiled = compileScrub(pattern);
  return texts.map((text) => text.replace(compiled, replacement));
}
