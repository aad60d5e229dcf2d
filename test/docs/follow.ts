// Follows a page of the manual as a reader would: it writes the page's files, and types its commands into one shell.
import { chmodSync } from "node:fs";
import { expect } from "vitest";
import { BIN } from "../support/project.ts";
import { blocksOf } from "./manual.ts";

const PROMPT = "@@ the command has ended in ";

/** A shell in the project's folder, with the built `golden` on its PATH. */
export function shellIn(p, env = {}) {
  p.write({ "../bin/golden": `#!/bin/sh\nexec '${process.execPath}' '${BIN}' "$@"\n` });
  chmodSync(p.at("../bin/golden"), 0o755);
  p.write({ "../home/.gitconfig": "[user]\nname = golden\nemail = golden@example.org\n" });
  const { child, seen } = p.start("bash", [], { env: { ...env, PATH: `${p.at("../bin")}:${env.PATH ?? p.env.PATH}` } });
  const shell = {
    folder: p.dir,
    /** Gives what the command has printed. `$?` is kept for the next command. */
    async type(command) {
      seen.stdout = "";
      child.stdin.write(`{ ${command}\n} 2>&1 < /dev/null; code=$?; echo "${PROMPT}$PWD"; (exit $code)\n`);
      await expect.poll(() => seen.stdout, { timeout: 280_000, interval: 20 }).toMatch(new RegExp(`${PROMPT}.*\n`));
      const [output, folder] = seen.stdout.split(PROMPT);
      shell.folder = folder.trim();
      return output.replaceAll(shell.folder, "/home/you/project");
    },
  };
  return shell;
}

/** A run's duration differs each time, and a line of progress comes only if the run is slow. */
const steady = (text) => text.replace(/ in [\d.]+ m?s$/gm, " in N s").replace(/^\d+ of \d+ cases done.*\n/gm, "");

/** A line `...` stands for any lines. Every other line must be printed just as the page shows it. */
function patternOf(shown) {
  const lines = steady(shown).match(/.*\n/g) ?? [];
  const parts = lines.map((line) => (line === "...\n" ? "(?:.*\n)*" : line.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")));
  return new RegExp(`^${parts.join("")}$`);
}

/** Each block `console` holds commands behind `$ `, each with its output. Gives the number of commands. */
export async function follow(page, p, shell) {
  let count = 0;
  for (const { language, file, text } of blocksOf(page)) {
    if (file) p.write({ [`${shell.folder.slice(p.dir.length)}/${file}`]: text });
    if (language !== "console") continue;
    for (const [, command, shown] of text.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
      const printed = await shell.type(command);
      expect(steady(printed), `${page}: $ ${command}\n${printed}`).toMatch(patternOf(shown));
      count++;
    }
  }
  return count;
}
