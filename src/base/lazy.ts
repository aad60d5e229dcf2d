import { createRequire } from "node:module";

/** Loads a CommonJS dependency at the point of use, for code that is otherwise synchronous. */
export const load: NodeJS.Require = createRequire(import.meta.url);
