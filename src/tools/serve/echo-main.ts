// The process of the built-in `echo` kernel. It skips the command line's parser, since every case pays for its start.
import { readConnection } from "../../jupyter/kernel/connection.js";
import { echo } from "./echo.js";
import { KernelServer } from "./server.js";

await KernelServer.start(readConnection(process.argv[2] ?? ""), echo());
