import { UsageError } from "../base/errors.js";
import type { KernelDefinition } from "../jupyter/kernel/spec/spec.js";
import { isObject, isStringList, type JsonObject } from "../jupyter/protocol/json.js";
import { environment } from "./settings.js";
import * as read from "./values.js";

export const KERNEL_READERS: read.Readers<Omit<KernelDefinition, "folder">> = {
  argv: (value) =>
    isStringList(value) && value[0] ? value : read.refuse("a list of texts: a program, then arguments"),
  lite: read.text,
  env: environment,
  interrupt_mode: read.choice("mode", ["signal", "message"]),
  display_name: read.text,
  language: read.text,
  metadata: read.table,
  kernel_protocol_version: read.text,
};

/** Reads the setting `kernels`. Each definition's `folder` is left empty for `fromFolder` to fill in. */
export function readKernels(
  table: JsonObject,
  locationOf: (key: string, table?: string) => string,
): Record<string, KernelDefinition> {
  const definitions = Object.entries(table).map(([name, fields]): [string, KernelDefinition] => {
    const location = locationOf(name, "kernels");
    if (!isObject(fields)) throw new UsageError(`${location}: kernels.${name} must be a table with argv`);
    const definition = read.readAll("kernel field", KERNEL_READERS, fields, (key) => locationOf(key, name));
    if (!definition.argv && definition.lite === undefined)
      throw new UsageError(`${location}: kernels.${name} needs argv, or lite for a kernel in a browser`);
    const ofProcess = ["argv", "env", "interrupt_mode"].find((key) => Object.hasOwn(fields, key));
    if (definition.lite !== undefined && ofProcess)
      throw new UsageError(`${location}: kernels.${name} runs in a browser, so it cannot have ${ofProcess}`);
    return [name.toLowerCase(), { ...definition, argv: definition.argv ?? [], folder: "" }];
  });
  return Object.fromEntries(definitions);
}
