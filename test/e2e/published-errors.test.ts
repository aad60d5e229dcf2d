import { expect } from "vitest";
import { settingsOf, withKernel } from "../support/kernels.ts";
import { markdown, notebook } from "../support/notebooks.ts";
import { project } from "../support/project.ts";

const python = withKernel("python3");
const casesOf = async (p, code, ...args) =>
  JSON.parse((await p.exits(code, "run", "--reporter", "json", "--repeat", "1", ...args)).stdout).cases;
const faultsOf = ({ faults }) => faults.map(({ message }) => message);

const click = (options) => `# %% [comm_msg] comm_id="button" ${options}
{"method": "custom", "content": {"event": "click"}}`;
const WIDGETS = `# %%
import ipywidgets, os
def work(_=None):
    if os.path.exists("broken"): raise KeyError("gone")
button, out = ipywidgets.Button(model_id="button"), ipywidgets.Output()
button.on_click(work)
${click('expect="ok"')}
${click("record=false")}
# %% record=false
with out: work()
# %% expect="ok"
button.click()
${click('expect="error"')}
${click("")}
`;

python("an error that is only published is a fault where a step must not fail", async () => {
  const p = project({ "golden.toml": settingsOf("python3"), "a.input": WIDGETS.replace('expect="error"', "") });
  await casesOf(p, 0, "-u");
  p.write({ broken: "", "a.input": WIDGETS });
  const published = "but the kernel published an error (KeyError: 'gone')";
  const [ok, unrecorded] = [`expect="ok", ${published}`, `a step with record=false must not fail, ${published}`];
  expect(faultsOf((await casesOf(p, 1))[0])).toEqual([ok, unrecorded, unrecorded, ok]);
  expect(faultsOf((await casesOf(p, 1, "--against", "nothing"))[0]).at(-1)).toContain("the step raised KeyError");

  // In format 3, a recorded execute step may have an approved error under a reply that says ok.
  p.edit("a.expected", '"golden": 4', '"golden": 3');
  expect(faultsOf((await casesOf(p, 1))[0])).toEqual([ok, unrecorded, unrecorded]);
});

python("setup must not publish an error", async () => {
  const setup = "import ipywidgets\\nwith ipywidgets.Output(): 1 / 0";
  const p = project({ "golden.toml": `${settingsOf("python3")}setup = "${setup}"`, "a.input": "1" });
  expect(faultsOf((await casesOf(p, 1, "-u"))[0])).toEqual([expect.stringMatching(/^setup must.*ZeroDivisionError/)]);
});

python("a cell takes back what Quarto's front matter allows, and a figure's own error is named", async () => {
  const figure = String.raw`import matplotlib.pyplot as plt; plt.title(r"$\nope$");`;
  const cells = ["1 / 0", "#| error: false\n1", "#| error: false\n{}[0]", `#| error: false\n${figure}`];
  const p = project({
    "golden.toml": settingsOf("python3"),
    "n.ipynb": notebook([markdown("---\nexecute:\n  error: true\n---"), ...cells]),
  });
  expect(faultsOf((await casesOf(p, 1, "n.ipynb", "-u"))[0])).toEqual([
    expect.stringContaining("raised KeyError: 0;"),
    expect.stringMatching(/raised ValueError: \S*nope/),
  ]);
});
