// The README, the tutorials and the guides that show a session are followed for real, and must print what they show.
import { expect, test } from "vitest";
import { parse } from "yaml";
import { ROOT, VENV, withKernel } from "../support/kernels.ts";
import { project } from "../support/project.ts";
import { follow, shellIn } from "./follow.ts";
import { PAGES, textsOf } from "./manual.ts";

/** A tutorial installs ipykernel itself, so pip needs this machine's settings. It gets the releases that the other tests have. */
const FOR_PIP = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => /^PIP_|CERT|CA_BUNDLE|_PROXY$/i.test(name))),
  PIP_CONSTRAINT: `${ROOT}/test/kernels/requirements.txt`,
  PIP_DISABLE_PIP_VERSION_CHECK: "1",
};

const withSessions = PAGES.filter((page) => textsOf(page, "console").length > 0);
const isTutorial = (page) => page.startsWith("docs/tutorials/");

test("the README and each tutorial show a session", () => {
  expect(withSessions).toEqual(expect.arrayContaining(["README.md", ...PAGES.filter(isTutorial)]));
});

test.each(withSessions.filter(isTutorial))(
  "%s works from an empty folder, and so does its workflow",
  async (page) => {
    const p = project();
    const shell = shellIn(p, FOR_PIP);
    expect(await follow(page, p, shell)).toBeGreaterThan(10);

    // A clone has only what the tutorial has committed. The workflow's installs are those of test/package.sh and the tutorial.
    await shell.type(
      "git clone --quiet . ../clone && cd ../clone && export CI=true && rm -rf $VIRTUAL_ENV/share/jupyter/kernels/re*",
    );
    const { steps } = parse(p.read("../clone/.github/workflows/golden.yml")).jobs.golden;
    const commands = steps.flatMap(({ run }) => (run && !/^(?:npm|pip) install/.test(run) ? run : []));
    expect(commands[0]).toMatch(/^golden run/);
    for (const command of commands) expect(await shell.type(`${command}; echo " exit $?"`)).toMatch(/ exit 0\n$/);
  },
  600_000,
);

withKernel("python3").each(withSessions.filter((page) => !isTutorial(page)))(
  "%s prints what it shows",
  async (page) => {
    const p = project();
    const shell = shellIn(p, { VIRTUAL_ENV: VENV, PATH: `${VENV}/bin:${p.env.PATH}` });
    expect(await follow(page, p, shell)).toBeGreaterThan(1);
  },
);
