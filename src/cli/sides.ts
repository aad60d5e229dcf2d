import type { Command } from "commander";
import type { KernelChoice } from "../run/kernels.js";
import { browserOption } from "./flags.js";

/** Where a kernel that is given by its name runs, if that is not as a process of this machine. */
type Place = Pick<KernelChoice, "server" | "lite">;

/**
 * Adds the flags by which a command takes several kernels. Returns a function that lists the kernels in the order
 * given.
 */
export function addSideFlags(command: Command, howMany: string): () => KernelChoice[] {
  const sides: KernelChoice[] = [];
  let place: Place | undefined;
  command
    .option("-k, --kernel <name|path>", `a kernel, by name or path; give ${howMany} in all`, (kernel) =>
      sides.push({ kernel, ...place }),
    )
    .option("--server <url>", "start the kernels that follow it on this server", (server) => {
      place = { server };
    })
    .option("--lite <dir>", "run the kernels that follow it in a browser, from this JupyterLite site", (lite) => {
      place = { lite };
    })
    .addOption(browserOption())
    .option("--kernel-cmd <command>", "a kernel, by a command with {connection_file}", (kernelCmd) =>
      sides.push({ kernelCmd }),
    );
  command.on("option:existing", (existing: string) => sides.push({ existing }));
  const placed = (): KernelChoice[] => {
    if (!place || sides.some(({ server, lite }) => server ?? lite)) return sides;
    // A `--server` or `--lite` that comes after all the kernels applies to each `--kernel`.
    return sides.length === 0 ? [place] : sides.map((side) => (side.kernel ? { ...side, ...place } : side));
  };
  return () => placed().map((side) => ({ ...side, browser: command.getOptionValue("browser") }));
}
