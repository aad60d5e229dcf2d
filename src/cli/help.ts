// Shapes a command's help. docs/reference/commands.md is made from that help, by `npm run docs`.
import type { Command, Option } from "commander";

/** The flags that choose a kernel, in the order in which help lists them. */
export const KERNEL_FLAGS = ["--kernel", "--kernel-cmd", "--server", "--existing", "--lite", "--browser"];

/** Lists a command's flags under headings, in the order given. A flag that the command lacks is passed over. */
export function groupFlags(command: Command, groups: Record<string, string[]>): void {
  const order = Object.values(groups).flat();
  const placeOf = ({ long = "" }: Option): number => order.indexOf(long);
  for (const [heading, flags] of Object.entries(groups))
    for (const option of command.options) if (flags.includes(option.long ?? "")) option.helpGroup(`${heading}:`);
  // Commander prints flags in the order of this list, and has no other way to change that order.
  (command.options as Option[]).sort((one, other) => placeOf(one) - placeOf(other));
}

export const examples = (...lines: string[]): string => `\nExamples:\n${lines.map((line) => `  ${line}`).join("\n")}`;
