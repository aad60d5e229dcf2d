import { settingsOf } from "./kernels.ts";
import { project } from "./project.ts";

const SETUP = [
  "import datetime, hashlib, os, random, secrets, tempfile, time, uuid, ipywidgets as w",
  "from IPython.display import *",
  "D = open('data.txt').read()",
].join("; ");

export const onPython = (files, settings = "") =>
  project({ "golden.toml": `${settingsOf("python3")}setup = "${SETUP}"\n${settings}`, "data.txt": "PASSED", ...files });
export const caseOf = (cells) =>
  Object.entries(cells)
    .map(([title, code]) => `# %% ${title}\n${code}\n`)
    .join("");
export const resultOf = async (p, code, ...args) =>
  JSON.parse((await p.exits(code, "run", "--reporter", "json", ...args)).stdout).cases[0];
export const titlesOf = (items) => [...new Set(items.map(({ title }) => title))];
