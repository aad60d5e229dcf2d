import path from "node:path";
import { fileURLToPath } from "node:url";
import { type Command, Option } from "commander";
import { UsageError } from "../base/errors.js";
import { readConnection } from "../kernel/connection.js";
import { visible } from "../report/text.js";
import { echo } from "../serve/echo.js";
import { installKernel } from "../serve/install.js";
import { replay } from "../serve/replay.js";
import { loadTranscripts } from "../serve/script.js";
import { KernelServer } from "../serve/server.js";
import { examples, print } from "./output.js";

const SHOWCASE = fileURLToPath(new URL("../../src/serve/showcase.json", import.meta.url));

interface Flags {
  replay?: string[];
  showcase?: boolean;
  echo?: boolean;
  connectionFile?: string;
  install?: string;
  prefix?: string;
}

export function define(command: Command): () => Promise<number> {
  command
    .description("Is a Jupyter kernel, or installs itself as one.")
    .addOption(
      new Option(
        "--replay <paths...>",
        "answer from these transcripts, or the .expected files in these folders",
      ).conflicts(["showcase", "echo"]),
    )
    .addOption(new Option("--showcase", 'send each kind of output; "help" lists them').conflicts("echo"))
    .option("--echo", "print back the input")
    .addOption(
      new Option("-f, --connection-file <file>", "serve on the ports in this file").conflicts(["install", "prefix"]),
    )
    .option("--install <name>", "write a kernelspec of this name, and do not serve")
    .option("--prefix <dir>", "install under DIR/share/jupyter, not for the user")
    .addHelpText(
      "after",
      examples("golden serve --replay golden/ -f connection.json", "golden serve --showcase --install showcase"),
    );
  return async () => {
    const flags = command.opts<Flags>();
    if (!flags.replay && !flags.showcase && !flags.echo)
      throw new UsageError("serve needs one of --replay, --showcase and --echo");
    const transcripts = flags.echo ? [] : loadTranscripts(flags.replay ?? [SHOWCASE]);
    if (flags.install !== undefined) {
      const args = flags.replay
        ? ["--replay", ...flags.replay.map((each) => path.resolve(each))]
        : [flags.echo ? "--echo" : "--showcase"];
      print([visible(`installed ${installKernel(flags.install, flags.prefix, args, transcripts)}`)]);
      return 0;
    }
    if (flags.connectionFile === undefined) throw new UsageError("serve needs -f CONNECTION_FILE, or --install NAME");
    const server = await KernelServer.start(
      readConnection(flags.connectionFile),
      flags.echo ? echo() : replay(transcripts),
    );
    // To a kernel, SIGINT is an interrupt. Started by hand in a terminal, it is still the way out.
    if (!process.stdin.isTTY) process.removeAllListeners("SIGINT").on("SIGINT", () => server.interrupt());
    const parent = process.ppid;
    if (process.env.JPY_PARENT_PID === String(parent))
      setInterval(() => process.ppid === parent || server.close(), 1000).unref();
    await server.closed;
    return 0;
  };
}
