import { chmodSync } from "node:fs";
import { expect, test } from "vitest";
import { kernelFolders } from "../../../src/jupyter/kernel/spec/search-path.ts";
import { project } from "../../support/project.ts";

const SYSTEM = ["/usr/local/share/jupyter/kernels", "/usr/share/jupyter/kernels", "/h/.ipython/kernels"];

test.each([
  [
    "linux",
    { JUPYTER_PATH: "/a:/b", VIRTUAL_ENV: "/v" },
    ["/a/kernels", "/b/kernels", "/v/share/jupyter/kernels", "/h/.local/share/jupyter/kernels"],
  ],
  [
    "linux",
    { JUPYTER_DATA_DIR: "/d", CONDA_PREFIX: "/c", CONDA_DEFAULT_ENV: "base" },
    ["/d/kernels", "/c/share/jupyter/kernels"],
  ],
  [
    "linux",
    { XDG_DATA_HOME: "/x", VIRTUAL_ENV: "/v", JUPYTER_PREFER_ENV_PATH: "0" },
    ["/x/jupyter/kernels", "/v/share/jupyter/kernels"],
  ],
  ["darwin", {}, ["/h/Library/Jupyter/kernels"]],
])("on %s with %j", (platform, env, folders) => {
  expect(kernelFolders({ platform, env, home: "/h" })).toEqual([...folders, ...SYSTEM]);
});

test.each([
  [undefined, []],
  ["0", []],
  ["1", ["C:\\ProgramData\\jupyter\\kernels"]],
])("on Windows, with JUPYTER_USE_PROGRAMDATA=%s", (JUPYTER_USE_PROGRAMDATA, shared) => {
  const env = {
    JUPYTER_PATH: "C:\\a;D:\\b",
    APPDATA: "C:\\Roaming",
    PROGRAMDATA: "C:\\ProgramData",
    JUPYTER_USE_PROGRAMDATA,
  };
  expect(kernelFolders({ platform: "win32", env, home: "C:\\h" })).toEqual([
    "C:\\a\\kernels",
    "D:\\b\\kernels",
    "C:\\Roaming\\jupyter\\kernels",
    ...shared,
    "C:\\h\\.ipython\\kernels",
  ]);
});

test("a virtualenv on PATH comes before the user's folder, though it is not activated", () => {
  const p = project({ "v/pyvenv.cfg": "", "v/bin/python3": "", "plain/bin/python3": "" });
  const firstWith = (prefix, more) => {
    chmodSync(p.at(`${prefix}/bin/python3`), 0o755);
    return kernelFolders({ platform: "linux", env: { PATH: p.at(`${prefix}/bin`), ...more }, home: "/h" })[0];
  };
  expect([firstWith("v"), firstWith("v", { JUPYTER_PREFER_ENV_PATH: "no" }), firstWith("plain")]).toEqual([
    p.at("v/share/jupyter/kernels"),
    "/h/.local/share/jupyter/kernels",
    "/h/.local/share/jupyter/kernels",
  ]);
});
