#!/usr/bin/env bash
# Runs the built command on Node and Python for Windows, under Wine. Further words are for vitest.
set -euo pipefail
cd "$(dirname "$0")/../.."
bash test/windows/install.sh
# A prefix holds a link to /, which tools that walk the project would follow.
WINEPREFIX=$(mktemp -d)
trap 'wineserver --kill || true; wineserver --wait; rm -rf "$WINEPREFIX"' EXIT
# NumPy needs the real ucrtbase.dll, which comes with the Python. Wine reads file names in the locale's encoding.
export WINEPREFIX WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml=;ucrtbase=n,b;winedbg.exe=d" LC_ALL=C.UTF-8

# A kernel that compiles its modules at each start takes twice as long.
unset PYTHONDONTWRITEBYTECODE

# Wine's services start once, and here. If a test started them, they would hold its pipes open.
wineserver --persistent 2> /dev/null
wineboot --init > /dev/null 2>&1 || { echo "Wine does not start; wineboot --init says why." >&2; exit 1; }
winecfg -v win10
npx vitest run --config test/windows/vitest.config.ts "$@"
