"""Tells the system, and the version of each installed package that has been loaded."""

from __future__ import annotations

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


def main(imported: list[str]) -> dict[str, object]:
    """`imported` are the modules that the case names itself. importlib.metadata would take ten times as long."""
    packages, own, seen = {}, [], set()
    for place in sys.path:
        for entry in sorted(os.listdir(place)) if os.path.isdir(place) else []:
            stem, ending = os.path.splitext(entry)
            name, _, version = stem.partition("-")
            name = name.lower().replace("_", "-").replace(".", "-")
            if ending not in (".dist-info", ".egg-info") or not version or name in seen:
                continue
            seen.add(name)
            modules = modules_of(os.path.join(place, entry), name)
            if not modules.isdisjoint(sys.modules):
                packages[name] = version.partition("-")[0]
                own += [] if modules.isdisjoint(imported) else [name]
    packages["python"] = platform.python_version()
    return {"system": platform.system(), "processor": platform.machine(), "packages": packages, "imported": sorted(own)}
