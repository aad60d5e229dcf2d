// Reads the bugs from studied/ and held-out/, which have one file for each kernel.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { parse } from "smol-toml";

const HERE = path.dirname(fileURLToPath(import.meta.url));
export const HALVES = ["studied", "held-out"];

export const digest = (text) => createHash("sha256").update(text).digest("hex").slice(0, 12);

/** A pin is a package with its version, as its installer spells it: `ipython==9.4.0`, `r-base=4.1` or `deno@2.8.2`. */
export const packageOf = (pin) => pin.split(/[=@]/)[0];

/** A bug's `bad` has only the pins that differ from its `good`. */
function badSide(good, bad) {
  return [...new Map([...good, ...bad].map((pin) => [packageOf(pin), pin])).values()];
}

function bugsOf(half) {
  const folder = path.join(HERE, half);
  if (!existsSync(folder)) return [];
  return readdirSync(folder).flatMap((file) =>
    parse(readFileSync(path.join(folder, file), "utf8")).bug.map((bug) => ({
      ...bug,
      half,
      kernel: path.basename(file, ".toml"),
      bad: badSide(bug.good, bug.bad),
    })),
  );
}

/** All bugs, by kernel and then by the SHA-256 of their ids. In that order, the two halves take turns. */
export function readBugs() {
  const key = (bug) => `${bug.kernel} ${digest(bug.id)}`;
  return HALVES.flatMap(bugsOf).sort((a, b) => (key(a) < key(b) ? -1 : 1));
}
