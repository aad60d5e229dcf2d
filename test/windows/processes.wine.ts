import { existsSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../support/kernels.ts";
import { eventually, project } from "../support/project.ts";
import { exits, GOLDEN, processesWith, start } from "./wine.ts";

/** A kernel that has started a process apart from itself. Both have the project's unique name in their command line. */
function withGrandchild(code) {
  const p = project({ "a.input": code });
  const mark = `mark-${path.basename(p.base)}`;
  p.write({
    "golden.toml": `kernel = "k"\ntimeout = 600\nstart_timeout = 300\n[kernels.k]\nargv = ["node", "k.mjs", "{connection_file}", "${mark}"]`,
    "k.mjs": `import { spawn } from "node:child_process";
      import { once } from "node:events";
      import { writeFileSync } from "node:fs";
      const apart = { detached: true, stdio: "ignore" };
      await once(spawn("node", ["-e", "setInterval(() => {}, 1000)", "${mark}"], apart), "spawn");
      writeFileSync("folder", process.env.GOLDEN_KERNEL_FOLDER);
      await import("file:///Z:${ROOT}/test/kernels/faulty.js");`,
  });
  const folder = () => path.join(process.env.WINEPREFIX, "drive_c", p.read("folder").slice(2).replaceAll("\\", "/"));
  const left = () => [...processesWith(mark), ...[folder()].filter(existsSync)];
  return { p, left };
}

test("a kernel's children and its private folder are gone after a run", async () => {
  const { p, left } = withGrandchild("hello");
  await exits(p, 0, ["run", "--against", "nothing"]);
  await eventually(left).toEqual([]);
});

// Wine turns SIGINT into Ctrl-C.
test.each([
  ["SIGINT", 130],
  ["SIGKILL", null],
])("they are gone after golden gets %s", async (signal, code) => {
  const { p, left } = withGrandchild("hang");
  const { child, done } = start(p, [...GOLDEN, "run", "--update"]);
  await eventually(() => p.has("folder") && p.read("folder") && left().length).toBe(3);
  child.kill(signal);
  expect((await done).code).toBe(code);
  await eventually(left).toEqual([]);
  expect(p.has("a.expected")).toBe(false);
});
