import { expect, test } from "vitest";
import { kernelFolders } from "../../src/kernel/spec/search-path.ts";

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

test("on Windows", () => {
  const env = { JUPYTER_PATH: "C:\\a;D:\\b", APPDATA: "C:\\Roaming", PROGRAMDATA: "C:\\ProgramData" };
  expect(kernelFolders({ platform: "win32", env, home: "C:\\h" })).toEqual([
    "C:\\a\\kernels",
    "D:\\b\\kernels",
    "C:\\Roaming\\jupyter\\kernels",
    "C:\\ProgramData\\jupyter\\kernels",
    "C:\\h\\.ipython\\kernels",
  ]);
});
