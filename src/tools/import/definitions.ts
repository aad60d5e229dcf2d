import path from "node:path";
import { causeOf, UsageError } from "../../base/errors.js";
import { parseToml } from "../../base/toml.js";
import { isObject, type JsonObject } from "../../jupyter/protocol/json.js";
import type { Definition } from "./python.js";

/** The jupyter_kernel_test definitions in a Python, TOML or YAML file. */
export async function readDefinitions(source: string, file: string): Promise<Definition[]> {
  const extension = path.extname(file).toLowerCase();
  if (extension === ".py") return (await import("./python.js")).readPythonClasses(source);
  const documents = extension === ".toml" ? tomlDocuments(parseToml(source, file)) : await yamlDocuments(source, file);
  return documents
    .filter((document) => document !== null)
    .map((attributes, at) => {
      if (!isObject(attributes)) throw new UsageError(`${file}: document ${at + 1} is not a table of keys and values`);
      return {
        name: typeof attributes.kernel_name === "string" ? attributes.kernel_name : String(at + 1),
        attributes,
        notes: [],
      };
    });
}

/** A TOML file holds either one definition at its top level, or a table for each of several definitions. */
function tomlDocuments(root: Record<string, unknown>): unknown[] {
  const tables = Object.values(root).flat();
  const isCollection =
    tables.length > 0 && tables.every((table) => isObject(table) && !("code" in table || "text" in table));
  return isCollection ? (tables as JsonObject[]) : [root];
}

async function yamlDocuments(source: string, file: string): Promise<unknown[]> {
  const { parseAllDocuments } = await import("yaml");
  return parseAllDocuments(source, { merge: true }).map((document) => {
    // Warnings count as errors, because the parser only warns of a tag that builds an object, such as !!python/object.
    const [problem] = [...document.errors, ...document.warnings];
    if (problem)
      throw new UsageError(
        `${file}:${problem.linePos?.[0].line ?? 1}: ${problem.message.split("\n")[0]?.replace(/ at line .*/, "")}`,
      );
    try {
      return JSON.parse(JSON.stringify(document.toJS(), (_, value) => (value instanceof Set ? [...value] : value)));
    } catch (error) {
      throw new UsageError(`${file}: ${causeOf(error).split("\n")[0]}`);
    }
  });
}
