import path from "node:path";
import type { Command } from "commander";
import { causeOf } from "../base/errors.js";
import { displayPath } from "../base/files.js";
import { CONFIG_NAME, defaultConfig } from "../case/config.js";
import { findSpec, kernelNames } from "../jupyter/kernel/spec/spec.js";
import { visible } from "../report/text.js";
import { examples } from "./help.js";
import { print } from "./output.js";

export function define(command: Command): () => number {
  command
    .description("Lists the kernels that --kernel and the kernel setting can name, and where each was found.")
    .addHelpText("after", examples("golden kernels", "JUPYTER_PATH=/opt/share/jupyter golden kernels"));
  return () => {
    const { kernels } = defaultConfig().settings;
    const names = [...new Set([...Object.keys(kernels), "echo", ...kernelNames()])].sort();
    const rows = names.map((name) => {
      try {
        const { origin, folder, argv, language = "" } = findSpec(name, kernels, process.cwd());
        const where = origin === "golden.toml" ? displayPath(path.join(folder, CONFIG_NAME)) : folder;
        if (origin === "ipykernel") return [name, language, `ipykernel, in ${argv[0]}`];
        return [name, language, origin === "built in" ? origin : where];
      } catch (error) {
        return [name, "broken", causeOf(error)];
      }
    });
    const width = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
    print(
      rows.map((row) => visible(row.map((cell, column) => cell.padEnd(column < 2 ? width(column) : 0)).join("  "))),
    );
    return 0;
  };
}
