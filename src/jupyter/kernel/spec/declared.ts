import { get, getString } from "../../protocol/json.js";
import type { KernelDefinition } from "./spec.js";

export function declaresCurve({ metadata }: KernelDefinition): boolean {
  return [get(metadata, "supported_encryption")].flat().some((name) => String(name).trim().toLowerCase() === "curve");
}

/** The provisioner that is to start the kernel, unless that is Jupyter's local one. */
export function provisionerOf({ metadata }: KernelDefinition): string | undefined {
  const name = getString(metadata, "kernel_provisioner", "provisioner_name");
  return name === "local-provisioner" ? undefined : name;
}

/** From protocol 5.6 a kernel may choose its own ports. */
export function registers({ kernel_protocol_version = "" }: KernelDefinition): boolean {
  return Number(/^5\.(\d+)/.exec(kernel_protocol_version)?.[1]) >= 6;
}
