import { load } from "./lazy.js";

export const VERSION: string = (load("../../package.json") as { version: string }).version;
