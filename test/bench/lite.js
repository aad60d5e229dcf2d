// How long one notebook and ten notebooks take in a browser, and that a missing package fails only its own notebook.
// Usage: npm run bench:lite
import path from "node:path";
import { folderWith, GOLDEN, MACHINE, measure, ROOT } from "./measure.js";

const SITE = path.join(ROOT, ".kernels/lite-site");
const RUN = [...GOLDEN, "run", "--against", "nothing", "--lite", SITE, "."];

function notebook(name, source) {
  const cells = [{ cell_type: "code", metadata: {}, execution_count: null, outputs: [], source }];
  return JSON.stringify({ nbformat: 4, nbformat_minor: 4, metadata: { kernelspec: { name } }, cells });
}

const KERNELS = { python: "import absent_package", javascript: "absent_package" };

console.log(`${MACHINE}\n\n| kernel | one notebook | ten notebooks |\n| --- | --- | --- |`);
for (const [name, failing] of Object.entries(KERNELS)) {
  const nine = Array.from({ length: 9 }, (_, n) => [`${n}.ipynb`, notebook(name, `${n} * 7`)]);
  const one = await measure(RUN, {
    cwd: folderWith(`${name}-1`, Object.fromEntries(nine.slice(0, 1))),
    proof: "1 passed",
  });
  const cwd = folderWith(`${name}-10`, { ...Object.fromEntries(nine), "9.ipynb": notebook(name, failing) });
  const ten = await measure(RUN, { cwd, code: 1, proof: "9 passed, 1 failed" });
  if (!ten.output.includes("absent_package")) throw new Error(ten.output);
  console.log(`| ${name} | ${one.seconds.toFixed(1)} s | ${ten.seconds.toFixed(1)} s |`);
}
