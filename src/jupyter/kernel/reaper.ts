// The program that cleans up if golden is killed before it can do so. Its stdin is a pipe that closes when golden ends.
import path from "node:path";
import { text } from "node:stream/consumers";
import { isFile, namesIn, readText } from "../../base/files.js";
import { REMOTE_FILE, reap } from "./kill.js";
import { ServerApi } from "./remote/server-api.js";

const [root] = process.argv.slice(2);
if (root) {
  await text(process.stdin).catch(() => {});
  const notes = namesIn(root).map((name) => path.join(root, name, REMOTE_FILE));
  const remotes = notes.filter(isFile).map(readText);
  reap(root);
  await Promise.allSettled(
    remotes.map(async (note) => {
      const [server, kernel] = JSON.parse(note) as [string, string];
      await new ServerApi(server).call("DELETE", kernel, 30);
    }),
  );
}
