import path from "node:path";
import { type Command, Option } from "commander";
import { stop } from "../base/cleanup.js";
import { UsageError } from "../base/errors.js";
import { installedFile } from "../base/installed.js";
import { readConnection } from "../jupyter/kernel/connection.js";
import { isKernelPath } from "../jupyter/kernel/spec/spec.js";
import { get } from "../jupyter/protocol/json.js";
import { visible, visibleLines } from "../report/text.js";
import { checkInputName } from "../store/names.js";
import { echo } from "../tools/serve/echo.js";
import { installKernel, traitsOfKernel, traitsOfReplay } from "../tools/serve/install.js";
import type { RecorderKernel } from "../tools/serve/record/record.js";
import { replay } from "../tools/serve/replay.js";
import { loadTranscripts } from "../tools/serve/script.js";
import { KernelServer } from "../tools/serve/server.js";
import { examples } from "./help.js";
import { print, warn } from "./output.js";

const SHOWCASE = installedFile("src/tools/serve/showcase.json");

interface Flags {
  replay?: string[];
  showcase?: boolean;
  echo?: boolean;
  record?: string;
  kernel?: string;
  connectionFile?: string;
  install?: string;
  prefix?: string;
  /** The path of the copied kernelspec that an installed recorder starts. Only `--install` writes this hidden flag. */
  kept?: string;
}

export function define(command: Command): () => Promise<number> {
  command
    .description("Acts as a Jupyter kernel for a front end, or installs a kernelspec that does so.")
    .addOption(
      new Option(
        "--replay <paths...>",
        "answer from these transcripts, or from the .expected files in these folders",
      ).conflicts(["showcase", "echo"]),
    )
    .addOption(
      new Option("--showcase", 'be a kernel that sends each kind of output; the cell "help" lists them').conflicts(
        "echo",
      ),
    )
    .option("--echo", "be a kernel that prints back its input")
    .addOption(
      new Option(
        "--record <file>",
        "pass every message on to a real kernel, and write the front end's requests to this case",
      ).conflicts(["replay", "showcase", "echo"]),
    )
    .option("-k, --kernel <name|path>", "the real kernel for --record (default: the kernel in golden.toml)")
    .addOption(
      new Option("-f, --connection-file <file>", "serve on the ports in this connection file").conflicts([
        "install",
        "prefix",
      ]),
    )
    .option("--install <name>", "write a kernelspec of this name, and do not serve")
    .option("--prefix <dir>", "install under DIR/share/jupyter, and not in your own Jupyter folder")
    .addOption(new Option("--kept <file>").hideHelp())
    // A front end may add words to a kernel's command. For example, `jupyter run cell.py` adds the name of that file.
    .allowExcessArguments()
    .addHelpText(
      "after",
      examples(
        "golden serve --replay golden/ -f connection.json",
        "golden serve --record golden/clicks.input --kernel python3 --install recorder",
        "golden serve --showcase --install showcase",
      ),
    );
  return async () => {
    const flags = command.opts<Flags>();
    if (!flags.replay && !flags.showcase && !flags.echo && flags.record === undefined)
      throw new UsageError("serve needs one of --replay, --record, --showcase and --echo");
    if (command.args.length > 0 && flags.connectionFile === undefined)
      throw new UsageError(`serve takes only flags, and "${command.args[0]}" belongs to none of them`);
    if (flags.kernel !== undefined && flags.record === undefined) throw new UsageError("--kernel goes with --record");
    return flags.record === undefined ? mock(flags) : record(path.resolve(flags.record), flags);
  };
}

const log = (text: string): void => warn([`golden: ${visibleLines(text)}`]);

function installed(folder: string): number {
  print([visible(`installed ${folder}`)]);
  return 0;
}

function connectionFileOf({ connectionFile }: Flags): string {
  if (connectionFile === undefined) throw new UsageError("serve needs -f CONNECTION_FILE, or --install NAME");
  return connectionFile;
}

async function mock(flags: Flags): Promise<number> {
  const transcripts = flags.echo ? [] : loadTranscripts(flags.replay ?? [SHOWCASE]);
  if (flags.install !== undefined) {
    const builtIn = flags.echo ? "--echo" : "--showcase";
    const args = flags.replay ? ["--replay", ...flags.replay.map((each) => path.resolve(each))] : [builtIn];
    return installed(installKernel(flags.install, flags.prefix, args, traitsOfReplay(transcripts)));
  }
  const connection = readConnection(connectionFileOf(flags));
  const server = await KernelServer.start(connection, flags.echo ? echo() : replay(transcripts, log));
  actAsKernel(server);
  await server.closed;
  return 0;
}

async function record(file: string, flags: Flags): Promise<number> {
  checkInputName("--record", file);
  const { settingsAround, startRecorder } = await import("../tools/serve/record/record.js");
  const { specFor } = await import("../run/kernels.js");
  const { kernel, install, prefix, kept } = flags;
  const spec = specFor({ file, settings: settingsAround(file) }, { kernel: kept ?? kernel });
  if ((get(spec.metadata, "golden_serve") && spec.argv.includes("--record")) || spec.name === install?.toLowerCase())
    throw new UsageError(
      `"${spec.name}" would record itself; give the recorder a name of its own, and --kernel a real one`,
    );
  if (install !== undefined) {
    const args = ["--record", file];
    if (kernel) args.push("--kernel", isKernelPath(kernel) ? path.resolve(kernel) : kernel);
    const isSearchedFor = spec.origin === "kernelspec" || spec.origin === "ipykernel";
    return installed(installKernel(install, prefix, args, traitsOfKernel(spec), isSearchedFor ? spec : undefined));
  }
  // Until the kernel is up, there is nothing to interrupt.
  let recorder: RecorderKernel | undefined;
  actAsKernel({ interrupt: () => recorder?.interrupt(), close: () => (recorder ? recorder.close() : void stop(0)) });
  recorder = await startRecorder(file, { kernel, spec }, connectionFileOf(flags), log);
  return (await recorder.closed) ? 0 : 1;
}

function actAsKernel(kernel: { interrupt(): void; close(): unknown }): void {
  // A front end sends SIGINT to interrupt the kernel. In a terminal, Ctrl-C must still end the program.
  if (!process.stdin.isTTY) process.removeAllListeners("SIGINT").on("SIGINT", () => kernel.interrupt());
  const parent = process.ppid;
  if (process.env.JPY_PARENT_PID === String(parent))
    setInterval(() => process.ppid === parent || kernel.close(), 1000).unref();
}
