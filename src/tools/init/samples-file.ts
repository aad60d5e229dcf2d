import { PURPOSES } from "../samples/samples.js";

/** A file of samples with each key commented out, so that it can be filled in bit by bit. */
export function samplesTemplate(language: string): string {
  const keys = Object.entries(PURPOSES).map(([key, purpose]) => `# Code that ${purpose}:\n# ${key} = ''\n`);
  return [
    '# Code samples for "golden check" and "golden init --full". Fill in those that your kernel can run.',
    `languages = [${JSON.stringify(language)}]\n`,
    ...keys,
  ].join("\n");
}
