"""Tells the system, and the version of each installed package that has been loaded."""

from __future__ import annotations

import contextlib
import os
import platform
import sys


def lines_of(*path: str) -> list[str]:
    try:
        with open(os.path.join(*path), encoding="utf-8", errors="replace") as file:
            return file.read().splitlines()
    except OSError:
        return []


def modules_of(folder: str, name: str) -> set[str]:
    listed = lines_of(folder, "top_level.txt")
    files = [] if listed else [line.partition("/")[0].partition(",")[0] for line in lines_of(folder, "RECORD")]
    return {name.replace("-", "_"), *listed, *(file.partition(".")[0] for file in files if "-info" not in file)} - {""}


def loaded_files() -> set[str]:
    files = set()
    for module in list(sys.modules.values()):
        # A plain `module.__file__` would make a lazy module load itself.
        with contextlib.suppress(AttributeError, KeyError, TypeError, OSError):
            files.add(os.path.abspath(object.__getattribute__(module, "__dict__")["__file__"]))
    return files


def count_loaded(folder: str, loaded: set[str]) -> int:
    """How many of the `loaded` files belong to the package whose metadata is in `folder`."""
    place = os.path.dirname(folder)
    listed = {os.path.abspath(os.path.join(place, line.partition(",")[0])) for line in lines_of(folder, "RECORD")}
    if listed:
        return len(listed & loaded)
    tops = [os.path.abspath(os.path.join(place, module)) for module in modules_of(folder, name_of(folder))]
    starts = tuple(top + end for top in tops for end in (os.sep, "."))
    return sum(file.startswith(starts) for file in loaded)


def name_of(folder: str) -> str:
    return os.path.basename(folder).partition("-")[0].lower().replace("_", "-").replace(".", "-")


def version_of(folder: str) -> str:
    return os.path.splitext(os.path.basename(folder))[0].partition("-")[2].partition("-")[0]


def main(imported: list[str]) -> dict[str, object]:
    """`imported` are the modules that the case names itself. importlib.metadata would take ten times as long."""
    copies: dict[str, list[str]] = {}
    for place in sys.path:
        for entry in sorted(os.listdir(place)) if os.path.isdir(place) else []:
            if entry.endswith((".dist-info", ".egg-info")) and version_of(entry):
                copies.setdefault(name_of(entry), []).append(os.path.join(place, entry))
    packages, own, loaded = {}, [], loaded_files()
    for name, folders in copies.items():
        # Python need not load the first copy on its path: a `*-nspkg.pth` file ties a package to its own folder.
        folder = max(folders, key=lambda each: count_loaded(each, loaded)) if len(folders) > 1 else folders[0]
        modules = modules_of(folder, name)
        if not modules.isdisjoint(sys.modules):
            packages[name] = version_of(folder)
            own += [] if modules.isdisjoint(imported) else [name]
    packages["python"] = platform.python_version()
    return {"system": platform.system(), "processor": platform.machine(), "packages": packages, "imported": sorted(own)}
