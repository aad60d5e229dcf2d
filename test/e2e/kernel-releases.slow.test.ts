// A kernel's release changes its version and its line numbers, and that alone must not fail a case.
import { cpSync, readdirSync } from "node:fs";
import { expect } from "vitest";
import { settingsOf, VENV, withKernel } from "../support/kernels.ts";
import { project } from "../support/project.ts";

const changesOf = async (p, ...args) =>
  JSON.parse((await p.exits(1, "run", "--reporter", "json", ...args)).stdout).cases[0].changes;

withKernel("python3")(
  "ipykernel passes with comments in its source and another version, and fails with its own frames",
  async () => {
    const p = project({
      "golden.toml": settingsOf("python3"),
      "a.input":
        "# %% [kernel_info]\n# %% asks\ninput()\n# %% divides\n1 / 0\n# %% in a library\nimport json; json.loads('')",
    });
    await p.exits(0, "run", "-u");
    expect(p.read("a.expected")).toContain("<frames>");

    const packages = `${VENV}/lib/${readdirSync(`${VENV}/lib`)[0]}/site-packages`;
    cpSync(`${packages}/ipykernel`, p.at("../next/ipykernel"), { recursive: true });
    p.edit("../next/ipykernel/kernelbase.py", /^( +)(raise StdinNotImplementedError)/gm, "$1# A new comment.\n$1$2");
    p.edit("../next/ipykernel/ipkernel.py", "= release.version", '= "99.0.1"');
    p.edit(
      "../next/ipykernel/ipkernel.py",
      "return self.shell.banner",
      'return self.shell.banner.replace(release.version, "99.0.1")',
    );
    const env = { PYTHONPATH: p.at("../next") };
    await p.exits(0, "run", { env });
    expect(p.json("a.output").kernel.implementation_version).toBe("99.0.1");

    p.edit(
      "../next/ipykernel/zmqshell.py",
      /^( +)def _showtraceback/m,
      "$1async def run_code(self, code, *args, **kwargs):\n$1    try: exec(code, self.user_ns)\n$1    except Exception: self.showtraceback(tb_offset=0); return True\n\n$&",
    );
    expect(await changesOf(p, { env })).toContainEqual(
      expect.objectContaining({ title: "divides", field: "content.traceback" }),
    );
  },
);

withKernel("ir")("IRkernel fails once its own frames show in a user's traceback", async () => {
  const p = project({ "golden.toml": settingsOf("ir"), "a.input": 'f <- function() stop("deep")\nf()' });
  await p.exits(0, "run", "-u");
  // IRkernel cuts its handler's three frames off with `head`.
  const patch = "e <- parent.env(asNamespace('IRkernel')); unlockBinding('head', e); e$head <- function(x, n) x";
  const [change] = await changesOf(
    p,
    "--kernel-cmd",
    `R --slave -e "${patch}; IRkernel::main()" --args {connection_file}`,
  );
  expect(change).toMatchObject({ field: "content.traceback", after: expect.arrayContaining(["<frames>"]) });
});
