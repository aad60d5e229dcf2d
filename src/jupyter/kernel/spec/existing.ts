import path from "node:path";
import { UsageError } from "../../../base/errors.js";
import { hasEntry, namesIn } from "../../../base/files.js";
import { userDataFolder } from "./search-path.js";

/** Finds a connection file by its path, or else by its name or a part of its name in Jupyter's runtime folder. */
export function findConnectionFile(name: string): string {
  if (hasEntry(name) || path.basename(name) !== name) return name;
  const folder = process.env.JUPYTER_RUNTIME_DIR || path.join(userDataFolder(), "runtime");
  const names = namesIn(folder);
  const matches = names.includes(name) ? [name] : names.filter((each) => each.includes(name) && each.endsWith(".json"));
  if (matches.length === 1) return path.join(folder, matches[0] as string);
  if (matches.length === 0) throw new UsageError(`--existing ${name}: no such file, here or in ${folder}`);
  throw new UsageError(`--existing ${name}: ${folder} has several such files: ${matches.join(", ")}`);
}
