/** Options to add to a step, each value as JSON text. With no line they are settings of the case. */
export interface StepEdit {
  line?: number;
  cell?: number;
  options: Map<string, string>;
}

/** A list is added to the one that is there, and any other value takes the old one's place. */
export function mergedValue(old: string, value: string): string {
  if (!old.startsWith("[") || !value.startsWith("[")) return value;
  const items = old.slice(0, -1).trimEnd();
  const space = old.slice(items.length, -1);
  return `${items}${/[[,]$/.test(items) ? "" : ", "}${value.slice(1, -1)}${space}]`;
}
