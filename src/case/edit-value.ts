/** Options to add to a step, each value as JSON text. If `line` is absent, they are added to the case's settings. */
export interface StepEdit {
  line?: number;
  cell?: number;
  options: Map<string, string>;
}

/** Merges two JSON texts. If both are lists, the new items are appended; otherwise the new value replaces the old. */
export function mergedValue(old: string, value: string): string {
  if (!old.startsWith("[") || !value.startsWith("[")) return value;
  const items = old.slice(0, -1).trimEnd();
  const space = old.slice(items.length, -1);
  return `${items}${/[[,]$/.test(items) ? "" : ", "}${value.slice(1, -1)}${space}]`;
}
