import { readFileSync } from "node:fs";
import path from "node:path";
import glob from "fast-glob";
import { expect, test } from "vitest";
import { ROOT } from "./support/kernels.ts";

const read = (file) => readFileSync(path.join(ROOT, file), "utf8");
const sources = glob.sync("src/*/**/*.ts", { cwd: ROOT });
const folderOf = (file) => file.split("/")[1];

/** The rows of the manual's table of folders, from the top. */
const rows = read("docs/development.md")
  .split("| folder of `src/` |")[1]
  .split("\n\n")[0]
  .match(/(?<=^\| )`.*?(?= \|)/gm)
  .map((cell) => cell.match(/(?<=`)[\w-]+(?=`)/g));
const rowOf = (folder) => rows.findIndex((names) => names.includes(folder));

const imports = sources.flatMap((file) =>
  [...read(file).matchAll(/(?:from |import\()"(\.[^"]+)"/g)].map(([, name]) => ({
    from: file,
    to: path.posix.join(path.posix.dirname(file), name),
  })),
);

test("the manual lists every folder", () => {
  expect(rows.flat().sort()).toEqual([...new Set(sources.map(folderOf))].sort());
});

test("a folder imports only from those below it", () => {
  const across = imports.filter(({ from, to }) => folderOf(from) !== folderOf(to));
  expect(across.length).toBeGreaterThan(0);
  expect(across.filter(({ from, to }) => rowOf(folderOf(to)) <= rowOf(folderOf(from)))).toEqual([]);
});

test("reports need nothing of a run but its results", () => {
  const ofReports = imports.filter(({ from }) => folderOf(from) === "report");
  expect(ofReports.filter(({ to }) => /^src\/(?:run|store|judge\/stability)\//.test(to))).toEqual([]);
});

test("only the store spells the names of a case's files in code", () => {
  const spelled = /(?:\$\{[^}]*\}|["'`]|\\)\.(?:input|expected|output)(?:["'`]|\$\/)/;
  expect(sources.filter((file) => spelled.test(read(file))).map(folderOf)).toContain("store");
  const others = sources.filter((file) => folderOf(file) !== "store");
  const code = (file) => read(file).replace(/\/\*\*[\s\S]*?\*\/|\/\/ .*/g, "");
  expect(others.filter((file) => spelled.test(code(file)))).toEqual([]);
});
