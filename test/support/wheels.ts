import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { PYTHON } from "./kernels.ts";
import { registry } from "./registry.ts";

/** A package index on loopback. Each release is `{ name, version, code, metadata, attributes }`; `code` is its one module. */
export function packageIndex(p, releases) {
  const routes = {};
  for (const { name, version, code = "", metadata = "", attributes = "" } of releases) {
    const [file, info] = [`${name}-${version}-py3-none-any.whl`, `${name}-${version}.dist-info`];
    const folder = `../wheels/${name}-${version}`;
    p.write({
      [`${folder}/${name}.py`]: code,
      [`${folder}/${info}/METADATA`]: `Metadata-Version: 2.1\nName: ${name}\nVersion: ${version}\n${metadata}\n`,
      [`${folder}/${info}/WHEEL`]: "Wheel-Version: 1.0\nGenerator: test\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
      [`${folder}/${info}/RECORD`]: "",
    });
    execFileSync(PYTHON, ["-m", "zipfile", "-c", file, `${name}.py`, info], { cwd: p.at(folder) });
    routes[`/${file}`] = readFileSync(p.at(`${folder}/${file}`));
    routes[`/simple/${name}/`] =
      `${routes[`/simple/${name}/`] ?? "<!DOCTYPE html>"}<a href="/${file}" ${attributes}>${file}</a>`;
  }
  return registry(() => routes).then((url) => `${url}/simple/`);
}
