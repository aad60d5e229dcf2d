import { readFileSync } from "node:fs";
import path from "node:path";
import glob from "fast-glob";
import { ROOT } from "../support/kernels.ts";

export const PAGES = glob.sync(["README.md", "docs/**/*.md"], { cwd: ROOT });

export const read = (page) => readFileSync(path.join(ROOT, page), "utf8");

/** A page's fenced blocks. A block that opens with ```python title="a.py" is the file `a.py`. */
export const blocksOf = (page) =>
  Array.from(read(page).matchAll(/^```(\w+)(?: title="(.+)")?\n([\s\S]*?)^```$/gm), ([, language, file, text]) => ({
    language,
    file,
    text,
  }));

export const textsOf = (page, language) =>
  blocksOf(page).flatMap((block) => (block.language === language ? block.text : []));
