import { expect, test } from "vitest";
import { project } from "../support/project.ts";
import { exits } from "./wine.ts";

// Wine puts the heap at a fixed address of 7 or 8 digits, which golden rightly takes for data. Windows does not.
const SETTINGS = `kernel = "python3"
start_timeout = 300
scrub = [['<object at 0x[0-9a-f]{6,8}>', '<object at <address>>']]
`;

test("golden/ipykernel passes in a checkout with core.autocrlf, in a folder with spaces and accents", async () => {
  const p = project({ "origin/golden.toml": SETTINGS });
  p.copySuite("ipykernel", "origin");
  const checkout = "mon dépôt (2)";
  const inOrigin = { cwd: p.at("origin") };
  await p.exec("git", ["init"], inOrigin);
  await p.exec("git", ["add", "."], inOrigin);
  await p.exec("git", ["-c", "core.autocrlf=true", "checkout-index", "--all", `--prefix=../${checkout}/`], inOrigin);
  for (const name of ["golden.toml", "output.input", "output.expected"])
    expect(p.read(`${checkout}/${name}`)).toContain("\r\n");

  // The timeouts only guard against a hang: an import takes several times as long under Wine.
  const output = await exits(p, 0, ["run", "--variant", "windows", "--timeout", "300"], { cwd: checkout });
  expect(output).toMatch(/^\d+ passed/m);
  expect(output).not.toContain("skipped");
});
