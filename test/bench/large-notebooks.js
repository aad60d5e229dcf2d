// Notebooks with 20 MB of stored output, whose cells make test/kernels/faulty.js publish that output again.
import { createHash } from "node:crypto";

const BYTES = 20e6;
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

const logLine = (n, value) => `step ${n} of the long run: loss ${value}, nothing else to say\n`;
const tableRow = (n, value) => `<tr><th>${n}</th><td>${value}</td><td>north</td></tr>\n`;
const stream = (text) => ["stream", { name: "stdout", text }];
const display = (data) => ["display_data", { data, metadata: {} }];

const checksum = (n) => createHash("md5").update(String(n)).digest("hex");

/** 75 kB that no compression shrinks, as in a PNG. */
const noise = (seed) => createHash("shake256", { outputLength: 75_000 }).update(seed).digest("base64");

/** For each shape: the number of cells, the form of a line, and the message that holds a cell's lines. */
export const SHAPES = {
  "one stream": { cells: 1, line: logLine, message: stream },
  "short lines": { cells: 1, line: (n, value) => `line ${n}: ${value}\n`, message: stream },
  // One character beyond Latin-1 makes V8 take two bytes for every character of a text.
  "wide characters": { cells: 1, line: (n, value) => `✓ ${logLine(n, value)}`, message: stream },
  checksums: { cells: 1, line: (n, value) => `file ${n} has ${checksum(n)}: ${value}\n`, message: stream },
  "1000 cells": { cells: 1000, line: logLine, message: stream },
  "HTML tables": {
    cells: 40,
    line: tableRow,
    message: (rows) => display({ "text/html": `<table>\n${rows}</table>`, "text/plain": "<Table>" }),
  },
  pictures: {
    cells: 200,
    line: logLine,
    lines: 10,
    message: (text) => display({ "image/png": noise(text), "text/plain": text }),
  },
};

function savedOutput([output_type, { text, data, ...rest }]) {
  const asLines = (value) => value.split(/(?<=\n)/);
  if (text) return { output_type, ...rest, text: asLines(text) };
  const bundle = Object.entries(data).map(([mime, value]) => [mime, mime === "image/png" ? value : asLines(value)]);
  return { output_type, ...rest, data: Object.fromEntries(bundle) };
}

/** The files, by name. With `isChanged`, the kernel publishes another value in every tenth line. */
export function largeNotebook(shape, isChanged) {
  const { cells, line, message, lines = Math.round(BYTES / cells / line(100_000, 0.125).length) } = SHAPES[shape];
  const messageOf = (cell, tenth) =>
    message(times(lines, (n) => line(cell * lines + n, n % 10 === 0 ? tenth : 0.125)).join(""));
  const notebook = {
    cells: times(cells, (cell) => ({
      cell_type: "code",
      execution_count: cell + 1,
      metadata: {},
      outputs: [savedOutput(messageOf(cell, 0.125))],
      source: [`publish ${cell}.json`],
    })),
    metadata: {},
    nbformat: 4,
    nbformat_minor: 4,
  };
  const published = times(cells, (cell) => [
    `${cell}.json`,
    JSON.stringify([messageOf(cell, isChanged ? 0.75 : 0.125)]),
  ]);
  return { "a.ipynb": JSON.stringify(notebook, null, 1), ...Object.fromEntries(published) };
}
