import type { Command } from "commander";
import type { KernelChoice } from "../run/kernels.js";

/**
 * Adds the flags by which a command takes several kernels. Returns a function that lists the kernels in the order
 * given.
 */
export function addSideFlags(command: Command, howMany: string): () => KernelChoice[] {
  const sides: KernelChoice[] = [];
  let server: string | undefined;
  command
    .option("-k, --kernel <name|path>", `a kernel, by name or path; give ${howMany} in all`, (kernel) =>
      sides.push({ kernel, server }),
    )
    .option("--server <url>", "start the kernels that follow it on this server", (url) => {
      server = url;
    })
    .option("--kernel-cmd <command>", "a kernel, by a command with {connection_file}", (kernelCmd) =>
      sides.push({ kernelCmd }),
    );
  command.on("option:existing", (existing: string) => sides.push({ existing }));
  return () => {
    // A `--server` that comes after all the kernels applies to each `--kernel`.
    if (sides.some((side) => side.server) || server === undefined) return sides;
    if (sides.length === 0) return [{ server }];
    return sides.map((side) => (side.kernel ? { ...side, server } : side));
  };
}
