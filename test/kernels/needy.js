// A kernel that dies once it has run every line that NEEDS names, in that order. Usage: needy.js CONNECTION_FILE
import { readConnection } from "../../dist/kernel/connection.js";
import { echo } from "../../dist/serve/echo.js";
import { KernelServer } from "../../dist/serve/server.js";

const needs = process.env.NEEDS.split(",");
const mock = echo();
const handle = (turn) => {
  for (const line of turn.request.content.code?.split("\n") ?? []) if (line === needs[0]) needs.shift();
  if (needs.length === 0) process.exit(9);
  return mock.handle(turn);
};
await KernelServer.start(readConnection(process.argv[2]), { ...mock, handle });
