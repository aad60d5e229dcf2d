// The setting `systems`, which limits a case to some operating systems.
import * as read from "./values.js";

const SYSTEMS = ["linux", "macos", "windows"] as const;
export type System = (typeof SYSTEMS)[number];

const NODE_NAMES: Partial<Record<NodeJS.Platform, System>> = { darwin: "macos", win32: "windows" };

/** An empty list is refused, since its case would be skipped everywhere. */
export const readSystems: read.Reader<System[]> = (value) => {
  const systems = read.choices("system", SYSTEMS)(value);
  return systems.length > 0 ? systems : read.refuse('a list of one system or more, as in ["linux", "macos"]');
};

/** Why a case with this setting does not run where golden runs, or `undefined` if it does run. */
export function otherSystemReason(systems: System[] | undefined, platform = process.platform): string | undefined {
  const here = NODE_NAMES[platform] ?? platform;
  if (!systems || systems.some((system) => system === here)) return undefined;
  return `the case is only for ${systems.join(" and ")}, and this system is ${here}`;
}
