import { spawnSync } from "node:child_process";
import { expect, test, vi } from "vitest";
import { namesIn } from "../../../src/base/files.ts";
import { killMarked, MARK } from "../../../src/jupyter/kernel/kill.ts";
import { project } from "../../support/project.ts";

vi.mock("../../../src/base/files.ts", { spy: true });

test.runIf(process.platform === "linux")(
  "a process that was forked after the list was made is killed too",
  async () => {
    const p = project();
    const env = { ...p.env, [MARK]: p.base };
    const { stdout } = spawnSync("sh", ["-c", "for n in 1 2; do sleep 60 > /dev/null 2>&1 & echo $!; done"], { env });
    const [parent, child] = String(stdout).trim().split("\n");
    await expect.poll(() => p.processes().sort()).toEqual([parent, child].sort());
    vi.mocked(namesIn).mockReturnValueOnce([parent]);
    killMarked(p.base);
    await p.expectNothingLeft();
  },
);
