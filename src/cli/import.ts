import type { Command } from "commander";
import { displayPath } from "../base/files.js";
import { plural } from "../base/words.js";
import { type ImportOptions, verifyCase, writeCases } from "../import/import.js";
import { visible } from "../report/text.js";
import { addKernelFlags, sibling } from "./flags.js";
import { examples, print } from "./output.js";

export function define(command: Command): () => Promise<number> {
  addKernelFlags(command)
    .description(
      "Writes cases from another tool's tests, records them once, and lists what disagrees with the source. Never overwrites.",
    )
    .argument("<file>", "a notebook, or a jupyter_kernel_test definition in Python, TOML or YAML")
    .option("--out <dir>", "the folder for the cases", "golden")
    .option("--sanitize <file>", "nbval's file of regular expressions")
    .addHelpText(
      "after",
      examples("golden import test_my_kernel.py", "golden import tour.ipynb --sanitize sanitize.cfg --out golden/tour"),
    );
  return async () => {
    const options = command.opts<ImportOptions>();
    const imported = await writeCases(command.args[0] as string, options);
    for (const { draft, input } of imported) {
      const heading = input ? `wrote ${displayPath(input)}` : `${draft.name} gives no step, so it has no case`;
      print([heading, ...draft.notes.map((note) => `  not carried over: ${note}`)].map(visible));
    }
    let disagreements = 0;
    for (const { draft, input } of imported) {
      if (!input) continue;
      const faults = await verifyCase(draft, input, options);
      print(
        faults.map(({ line, title, message }) =>
          visible(`disagrees: ${displayPath(input)}:${line} ${title}: ${message}`),
        ),
      );
      disagreements += faults.length;
    }
    const approve = sibling(
      ["approve"],
      imported.flatMap(({ input }) => (input ? displayPath(input) : [])),
      {},
    );
    const verdict =
      disagreements === 0
        ? "The recording agrees with all that was carried over."
        : `${plural(disagreements, "disagreement")}.`;
    print([`${verdict} Read the .output, then: ${visible(approve)}`]);
    return Math.min(disagreements, 1);
  };
}
