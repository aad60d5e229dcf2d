"""Builds a JupyterLite site with the Pyodide and JavaScript kernels, which needs no network once it is built.

Usage: lite_site.py SITE, with the Python of the environment that has test/kernels/lite.txt.
"""

import hashlib
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from jupyterlite_pyodide_kernel.constants import PYODIDE_KERNEL_PLUGIN_ID, PYODIDE_VERSION

# The kernel loads these from Pyodide's distribution, whose npm package has no wheels. They are pure Python.
OF_PYODIDE = ["micropip", "ipython", "jedi", "matplotlib-inline"]
# It installs these by itself, from the site's own index.
OF_INDEX = ["comm==0.2.3"]


def download(requirements, folder):
    pip = [sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check", "--no-deps"]
    wanted = ["--only-binary=:all:", "--python-version=3.14", "--dest", folder]
    subprocess.run([*pip, *wanted, *requirements], check=True)


def with_dependencies(names, packages):
    found = list(names)
    for name in found:
        needed = (each.lower().replace("_", "-") for each in packages[name]["depends"])
        found += [each for each in needed if each not in found]
    return found


def add_pyodide(source):
    subprocess.run(["npm", "pack", "--silent", f"pyodide@{PYODIDE_VERSION}"], cwd=source, check=True, stdout=subprocess.DEVNULL)
    archive = next(source.glob("pyodide-*.tgz"))
    with tarfile.open(archive) as tar:
        tar.extractall(source / "static")
    archive.unlink()
    folder = (source / "static/package").rename(source / "static/pyodide")

    lock_file = folder / "pyodide-lock.json"
    lock = json.loads(lock_file.read_text())
    names = with_dependencies(OF_PYODIDE, lock["packages"])
    download([f"{name}=={lock['packages'][name]['version']}" for name in names], folder)
    # PyPI's wheels are not byte for byte those of Pyodide's lock file.
    for name in names:
        wheel = next(each for each in folder.glob("*.whl") if each.name.lower().startswith(name.replace("-", "_") + "-"))
        lock["packages"][name].update(file_name=wheel.name, sha256=hashlib.sha256(wheel.read_bytes()).hexdigest())
    lock_file.write_text(json.dumps(lock))


with tempfile.TemporaryDirectory() as name:
    source = Path(name)
    add_pyodide(source)
    download(OF_INDEX, source / "pypi")
    settings = {"litePluginSettings": {PYODIDE_KERNEL_PLUGIN_ID: {"disablePyPIFallback": True}}}
    (source / "jupyter-lite.json").write_text(json.dumps({"jupyter-lite-schema-version": 0, "jupyter-config-data": settings}))
    (source / "files/lessons").mkdir(parents=True)
    (source / "files/lessons/numbers.csv").write_text("1,2,3\n")
    tools = Path(sys.executable).parent
    build = [tools / "jupyter-lite", "build", "--no-sourcemaps", "--output-dir", Path(sys.argv[1]).resolve()]
    environment = {**os.environ, "PATH": f"{tools}{os.pathsep}{os.environ['PATH']}"}
    subprocess.run(build, cwd=source, env=environment, check=True, stdout=subprocess.DEVNULL)
