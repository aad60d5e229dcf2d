import { expect, test } from "vitest";
import { faulty, withKernel } from "../support/kernels.ts";
import { caseOf, onPython, resultOf, titlesOf } from "../support/missed-changes.ts";
import { notebook, tagged } from "../support/notebooks.ts";
import { project } from "../support/project.ts";
import { says } from "../support/upgrade.ts";

const python = withKernel("python3");

python("words, labels and constants in the place of an id are tested, and stable", async () => {
  const cells = {
    "a word beside the time": 'print(f"Job_{D}_{int(time.time())}")',
    "a word joined to the time": 'print(f"Status{D}At{time.time_ns()}")',
    "a word beside a UUID": 'print(f"Job-{D}-{uuid.uuid4()}")',
    "a UUID becomes a word": 'print(uuid.uuid4() if D == "PASSED" else "AuthenticationFailedError")',
    "a label in a closed box": "a = w.Label(); display(a); box = w.HBox([a]); a.value = D; box.close()",
    "a label beside a closed bar":
      "b = w.HTML(); display(b); box = w.HBox([b, w.IntProgress()]); b.value = D; box.close()",
    "a label in an open box too":
      "c = w.Label(); box = w.HBox([c, w.IntProgress()]); display(w.VBox([c])); c.value = D; box.close()",
    "a closed label": "d = w.Label(); display(d); d.value = D; d.close()",
  };
  const p = onPython({ "a.input": caseOf(cells) });
  expect((await p.exits(0, "run", "-u")).stdout).not.toContain("varie");
  await p.exits(0, "run");
  p.write({ "data.txt": "FAILED" });
  expect(titlesOf((await resultOf(p, 1)).changes)).toEqual(Object.keys(cells));
});

test.each([
  ["UUID", "AuthenticationFailedError"],
  ["UUID", "d41d8cd98f00b204e9800998ecf8427e"],
  ["UUID", "INTERNALSERVERERROR500X"],
])("an approved %s that becomes %s fails by itself", async (before, after) => {
  const p = project({ "golden.toml": faulty(), "a.input": "publish m.json", "m.json": JSON.stringify([says(before)]) });
  await p.exits(0, "run", "-u");
  p.write({ "m.json": JSON.stringify([says(after)]) });
  expect((await resultOf(p, 1)).changes).toMatchObject([{ before: "<id-1>", after }]);
});

python("an error in a notebook is a fault, unless the cell or a setting expects it", async () => {
  const cells = ["1 / 0", "import absent", "def (", tagged("raises-exception", "int('x')")];
  const p = onPython({ "n.ipynb": notebook(cells), "a.input": "1 / 0" });
  const { faults } = await resultOf(p, 1, "-u", "n.ipynb");
  expect(faults.map(({ cell }) => cell)).toEqual([1, 2, 3]);
  expect(faults[0].message).toMatch(/ZeroDivisionError.*raises-exception.*expect = "any"/);
  await p.exits(1, "approve");
  await p.exits(0, "run", "-u", "a.input");

  p.write({ "n.ipynb": notebook(cells, { golden: { expect: "any" } }) });
  await p.exits(0, "run", "-u", "n.ipynb");
  p.write({ "n.ipynb": notebook(cells) });
  p.edit("golden.toml", /$/, 'expect = "any"');
  await p.exits(0, "run");
  p.edit("golden.toml", '"any"', '"ok"');
  expect((await resultOf(p, 1, "a.input")).faults).toMatchObject([{ message: expect.stringContaining('expect="ok"') }]);
});
