import { fileURLToPath } from "node:url";

/** The path of a file that ships with golden, by its name from the package's root. */
export const installedFile = (name: string): string => fileURLToPath(new URL(`../../${name}`, import.meta.url));
