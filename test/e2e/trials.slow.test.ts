import { existsSync, mkdirSync, readdirSync, renameSync, statSync, symlinkSync } from "node:fs";
import path from "node:path";
import { describe, expect } from "vitest";
import { needing, ROOT, settingsOf, specOf, tomlFor } from "../support/kernels.ts";
import { BIN, project } from "../support/project.ts";

const BWRAP = "/usr/bin/bwrap";
const real = needing(specOf("python3"), specOf("bash"), BWRAP);
const WARNING = "paths outside the copy are not protected";

/** A `bwrap` that does not work comes first on the path. */
function withoutSandbox(p) {
  mkdirSync(path.join(p.base, "bin"));
  symlinkSync("/bin/false", path.join(p.base, "bin/bwrap"));
  return { env: { PATH: `${p.base}/bin:${process.env.PATH}` } };
}

describe.each([true, false])("with a sandbox: %s", (hasSandbox) => {
  real.each([
    ["removes", "%cd -q scratch\n# %%\n!rm -f *.txt"],
    ["overwrites through a link", "%cd -q scratch\n# %%\nopen('link.txt', 'w').write('lost')"],
    ["removes a large file", "%cd -q scratch\n# %%\nif os.path.exists('large.bin'): os.remove('large.bin')"],
  ])("a candidate that %s harms no file", async (_, code) => {
    const p = project({
      "golden.toml": settingsOf("python3"),
      "a.input": `import os\n${code}\nos._exit(1)`,
      "notes.txt": "mine",
      "large.bin": Buffer.alloc(11 * 2 ** 20),
      "scratch/keep.txt": "",
    });
    symlinkSync(p.at("notes.txt"), p.at("link.txt"));
    const { stderr } = await p.exits(
      0,
      "shrink",
      "a.input",
      "--out",
      "small.input",
      hasSandbox ? {} : withoutSandbox(p),
    );
    expect(p.read("small.input")).not.toContain("%cd");
    expect([p.read("notes.txt"), p.has("large.bin"), readdirSync(p.at("scratch"))]).toEqual([
      "mine",
      true,
      ["keep.txt"],
    ]);
    expect([
      stderr.startsWith("Each trial"),
      stderr.includes(WARNING),
      stderr.includes("not protected either: large.bin"),
    ]).toEqual(Array(3).fill(!hasSandbox));
  });

  real("an ordinary user's trials leave nothing behind, whatever they lock", async () => {
    // The original case is a trial too. The link must not lead the clean-up to the real folder.
    const lock = `for top in . "$TMPDIR"; do
      mkdir -p "$top/read-only/in" "$top/unreadable/in" && ln -s "$KEPT" "$top/read-only/link" || exit 1
      chmod 500 "$top/read-only" "$top"; chmod 0 "$top/unreadable"
    done
    until [ -s "$GOLDEN_KERNEL_FOLDER/pid" ]; do sleep 0.01; done
    chmod 500 "$GOLDEN_KERNEL_FOLDER"; exec node '${ROOT}/test/kernels/faulty.js' "$0"`;
    const p = project({ "golden.toml": tomlFor(["sh", "-c", lock, "{connection_file}"]), "a.input": "exit" });
    const kept = path.join(p.base, "kept");
    mkdirSync(kept, 0o500);
    // Permissions do not hold for root. In a user namespace it is an ordinary user who still owns the test's files.
    const asUser = process.getuid() === 0 ? ["unshare", "--map-user=1000", "--map-group=1000"] : [];
    const [program, ...args] = [...asUser, process.execPath, BIN, "shrink", "a.input", "--out", "small.input"];
    const { code, all } = await p.exec(program, args, {
      env: { KEPT: kept, ...(hasSandbox ? {} : withoutSandbox(p).env) },
    });
    expect([code, all.includes(WARNING)], all).toEqual([0, !hasSandbox]);
    await p.expectNothingLeft();
    expect(statSync(kept).mode & 0o777).toBe(0o500);
  });

  // bwrap 0.12 follows a link above the folder that it mounts on, but refuses a link in the place of that folder.
  real.each(["home/.cache", "home/.cache/jupyter-golden/kernels", "home tmp project"])(
    "a trial starts where these are links: %s",
    async (links) => {
      const p = project({ "golden.toml": settingsOf("python3"), "../home/.cache/jupyter-golden/kernels/other": "" });
      p.write({
        "a.input": 'import os; [open(f"{at}/a", "w") for at in (".", os.environ["MPLCONFIGDIR"])]; os._exit(7)',
      });
      for (const link of links.split(" ").map((name) => path.join(p.base, name))) {
        renameSync(link, `${link}-real`);
        symlinkSync(`${link}-real`, link);
      }
      const args = ["shrink", p.at("a.input"), "--out", "small.input", "--max-time", "1"];
      const { stdout } = await p.exits(0, ...args, hasSandbox ? {} : withoutSandbox(p));
      expect([stdout.includes("exited with code 7"), p.has("a")]).toEqual([true, false]);
    },
  );

  real("no candidate relies on what an earlier one wrote", async () => {
    const p = project({
      "golden.toml": settingsOf("python3"),
      "a.input": 'import os\nopen("flag", "w").close()\nif os.path.exists("flag"): os._exit(1)',
    });
    await p.exits(0, "shrink", "a.input", "--out", "small.input", hasSandbox ? {} : withoutSandbox(p));
    expect([p.read("small.input").includes('open("flag"'), p.has("flag")]).toEqual([true, false]);
  });
});

real("a candidate cannot write outside the project, so the result holds without what it would have left", async () => {
  const p = project({ "golden.toml": settingsOf("bash") });
  const lines = [
    "d=$(mktemp -d); mkdir -p $d$HOME",
    "echo x > $d$HOME/a.jpg",
    "test -f $d$HOME/a.jpg && kill -9 $PPID",
  ];
  p.write({ "a.input": lines.join("\n") });
  const { stdout } = await p.exits(0, "shrink", "a.input", "--out", "small.input");
  expect([existsSync(path.join(p.env.HOME, "a.jpg")), p.read("small.input")]).toEqual([
    false,
    `# %%\n${lines.join("\n")}\n`,
  ]);
  expect(stdout).toContain("was killed by SIGKILL");
});

real(
  "in the sandbox the project has its real path, its environment and its history, and an interrupt is the kernel's",
  async () => {
    const p = project({ "golden.toml": settingsOf("python3"), ".venv/pyvenv.cfg": "kept" });
    await p.exec("sh", [
      "-c",
      "git init -q && git add golden.toml && git -c user.name=a -c user.email=a@b commit -qm first",
    ]);
    const holds = `os.getcwd() == ${JSON.stringify(p.dir)} and open(".venv/pyvenv.cfg").read() and not os.system("git log")`;
    p.write({
      "a.input": `# %% interrupt_after=0.3\nimport os, time\ntry: time.sleep(3)\nexcept KeyboardInterrupt: (${holds}) and os._exit(7)`,
    });
    expect((await p.exits(0, "shrink", "a.input", "--out", "small.input", "--max-time", "1")).stdout).toContain(
      "exited with code 7",
    );
  },
);

real("--in-place runs the candidates in the real folder", async () => {
  const p = project({ "golden.toml": settingsOf("python3"), "a.input": 'open("seen", "w"); import os; os._exit(1)' });
  const { stderr } = await p.exits(0, "shrink", "a.input", "--out", "small.input", "--in-place", withoutSandbox(p));
  expect([p.has("seen"), stderr.includes(WARNING)]).toEqual([true, false]);
});
