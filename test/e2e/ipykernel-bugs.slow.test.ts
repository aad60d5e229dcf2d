// The cases of golden/ipykernel-conversations check what ipykernel's own tests of its debugger and subshells check.
// Each must fail, at the right step, on an ipykernel that has been given the bug.
import { expect } from "vitest";
import { needing, PYTHON, ROOT, tomlFor } from "../support/kernels.ts";
import { ifLong } from "../support/long.ts";
import { project } from "../support/project.ts";

const BUGS = [
  ["breakpoints-forgotten", "variables", "remembers the breakpoint", "content.body.breakpoints"],
  ["stop-unannounced", "breakpoint", "stops", 'no debug_event with "stopped"'],
  ["control-waits", "subshells", "makes a subshell meanwhile", "during"],
  ["parents-lack-subshell", "subshells", "runs it in another thread", "parent_subshell"],
  ["abort-spreads", "subshells", "runs what is queued in the other", "content.status"],
  ...ifLong(
    ["initialize-fails", "variables", "starts the debugger", "content.success"],
    ["debugger-undeclared", "variables", "says that it has a debugger", "content.supported_features"],
    ["evaluate-fails", "variables", "evaluates with no frame", "content.body"],
    ["blank-lines-dropped", "variables", "has counted the blank lines", "content.body.stackFrames.0.name"],
    ["variables-unlisted", "variables", "lists it while nothing is stopped", "content.body"],
    ["rich-inspection-empty", "variables", "shows it richly while nothing is stopped", "content.body.data"],
    ["rich-inspection-empty-when-stopped", "variables", "shows a local variable richly", "content.body.data"],
    ["copy-stays-local", "variables", "has the copy", "content.status"],
    ["replies-swapped", "variables", "shows the locals", "content.body.variables"],
    ["subshells-undeclared", "subshells", "says that it has subshells", "content.supported_features"],
    ["subshells-unlisted", "subshells", "lists the subshell", "content.subshell_id"],
    ["threads-leak", "subshells", "has ended their threads", "content.data.text/plain"],
    ["subshells-take-turns", "subshells", "gives the signal from that subshell", "during"],
    ["silent-ignored", "subshells", "keeps a silent request silent there", "execute_result"],
    ["shutdown-hangs", "subshells", "exits though it has a subshell", "timed out"],
  ),
];

needing(PYTHON).each(BUGS)("%s fails %s.input at the step that %s", async (bug, name, title, sign) => {
  const argv = [
    PYTHON,
    "-Xfrozen_modules=off",
    `${ROOT}/test/kernels/buggy_ipykernel.py`,
    bug,
    "-f",
    "{connection_file}",
  ];
  const p = project({ "golden.toml": tomlFor(argv, "timeout = 15") });
  p.copySuite("ipykernel-conversations");
  await p.exits(1, "run", `${name}.input`, "--repeat", "1", "--reporter", "json=results.json");
  const [{ changes, faults }] = p.json("results.json").cases;
  const symptoms = [...changes, ...faults].filter((each) => each.title === title);
  expect(symptoms.map(({ field, message }) => `${message} ${field}`).join("\n")).toContain(sign);
});
