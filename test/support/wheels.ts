import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { PYTHON } from "./kernels.ts";
import { registry } from "./registry.ts";

/**
 * A package index on loopback. Each release is `{ name, version, code, metadata, attributes }`, where `code` is its one
 * module, or has `files` in place of `code`. Each stays unpacked in `../wheels`. `asked` gets the path of each request.
 */
export function packageIndex(p, releases, asked = []) {
  const routes = {};
  for (const {
    name,
    version,
    code = "",
    metadata = "",
    attributes = "",
    files = { [`${name}.py`]: code },
  } of releases) {
    const [file, info] = [`${name}-${version}-py3-none-any.whl`, `${name}-${version}.dist-info`];
    const folder = `../wheels/${name}-${version}`;
    p.write({
      ...Object.fromEntries(Object.entries(files).map(([file, text]) => [`${folder}/${file}`, text])),
      [`${folder}/${info}/METADATA`]: `Metadata-Version: 2.1\nName: ${name}\nVersion: ${version}\n${metadata}\n`,
      [`${folder}/${info}/WHEEL`]: "Wheel-Version: 1.0\nGenerator: test\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
      [`${folder}/${info}/RECORD`]: Object.keys(files)
        .map((file) => `${file},,\n`)
        .join(""),
    });
    execFileSync(PYTHON, ["-m", "zipfile", "-c", file, ...readdirSync(p.at(folder))], { cwd: p.at(folder) });
    routes[`/${file}`] = readFileSync(p.at(`${folder}/${file}`));
    routes[`/simple/${name}/`] =
      `${routes[`/simple/${name}/`] ?? "<!DOCTYPE html>"}<a href="/${file}" ${attributes}>${file}</a>`;
  }
  return registry(() => routes, asked).then((url) => `${url}/simple/`);
}
