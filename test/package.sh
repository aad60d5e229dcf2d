#!/usr/bin/env bash
# Installs the package outside the checkout in each way that the README gives, and uses it. A git URL has the last commit.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Runs the command in the array $golden.
exits() {
  local wanted=$1 code=0
  shift
  "${golden[@]}" "$@" > log 2>&1 || code=$?
  [ "$code" = "$wanted" ] || { cat log; echo "golden $* exited with $code, not $wanted" >&2; exit 1; }
}

new_project() {
  cd "$(mktemp -d "$work/user-XXXX")"
  echo '{"private": true}' > package.json
}

# Checks that the package in folder $1 has what only Windows loads.
has_windows_binaries() {
  ls "$1"/dist/koffi/{LICENSE.txt,win32_x64.node,win32_arm64.node} "$1"/node_modules/zeromq/build/win32/x64 > /dev/null
}

# The loop on kernel $1, for an installation that $2 describes.
loop() {
  exits 0 init --kernel "$1"
  exits 1 run
  exits 0 approve
  exits 0 run
  # These read the data files that ship beside the code.
  exits 0 check echo
  exits 0 serve --showcase --install showcase --prefix .
  exits 0 run --isolation fork
  echo "works $2"
}

by_npm() {
  url=git+file://$root

  # npm 12 needs a later Node than 20.
  new_project
  npm install --silent node@latest npm10@npm:npm@10 npm12@npm:npm@12
  tools=$PWD/node_modules
  npm10() { node "$tools/npm10/bin/npm-cli.js" "$@"; }
  npm12() { PATH=$tools/node/bin:$PATH node "$tools/npm12/bin/npm-cli.js" "$@"; }

  for npm in npm10 npm12; do
    new_project
    echo allow-git=root >> .npmrc
    $npm install --silent --save-dev "$url"
    golden=("$PWD/node_modules/.bin/golden")
    loop echo "from a git URL, by $npm"
    test -f node_modules/jupyter-golden/src/jupyter/kernel/local/zygote.py
    has_windows_binaries node_modules/jupyter-golden
    node --input-type=module -e 'import { runSuite } from "jupyter-golden"'
    node -e 'require("jupyter-golden/transcript.schema.json")'
    # Each way builds the package anew, so the others are left to the stricter npm.
    [ $npm = npm12 ] || continue

    new_project
    $npm install --silent --global --allow-git=root --prefix "$work/$npm" "$url"
    golden=("$work/$npm/bin/golden")
    loop echo "when installed globally from a git URL, by $npm"
    has_windows_binaries "$work/$npm/lib/node_modules/jupyter-golden"

    new_project
    $npm pack --silent --allow-git=all --ignore-scripts=false "$url" > /dev/null
    $npm install --silent --ignore-scripts ./*.tgz
    golden=("$tools/node/bin/node" "$PWD/node_modules/jupyter-golden/bin/golden.js")
    loop echo "from a tarball of $npm's, with no scripts, on Node $("${golden[0]}" --version)"
    has_windows_binaries node_modules/jupyter-golden
  done

  new_project
  git -C "$root" archive HEAD bin package.json | tar -x
  golden=(node bin/golden.js)
  exits 2 run
  grep -q "npm pack" log
}

by_wheel() {
  new_project
  (cd "$root" && npm run --silent wheel -- "$work" > /dev/null)
  python3 -m venv venv
  venv/bin/pip install --quiet --no-compile --disable-pip-version-check --constraint "$root/test/kernels/requirements.txt" \
    "$work"/*.whl ipykernel uv
  golden=(env PATH=/nowhere "$PWD/venv/bin/golden")
  loop python3 "from the wheel, with no Node on the PATH"
  grep -q '"implementation": "ipython"' golden/hello.expected
  has_windows_binaries venv/lib/python*/site-packages/jupyter_golden/package
  venv/bin/python -m zipfile -l "$work"/*.whl > listing
  grep -q THIRD-PARTY-LICENSES listing
  grep -q cmake-ts/LICENSE listing
  golden=(grep -E 'node/[0-9]+/addon.node' listing)
  exits 1

  # The kernel is in the virtualenv on PATH, and golden in one of uv's.
  golden=(env PATH="$PWD/venv/bin:/usr/bin:/bin" UV_CACHE_DIR="$work/uv" venv/bin/uvx --no-python-downloads --python "$PWD/venv/bin/python"
    --from "$work"/*.whl golden)
  exits 0 run
  echo "works under uvx, on the user's kernel"

  echo 'open("../waiting", "w"); import time; time.sleep(600)' > golden/hello.input
  env PATH=/nowhere venv/bin/python -m jupyter_golden run > log 2>&1 &
  until [ -e waiting ]; do kill -0 $!; sleep 0.1; done
  kill -TERM $!
  golden=(wait $!)
  exits 130
  echo "a signal reaches golden through python -m"
}

by_wheel &
wheel=$!
by_npm
wait "$wheel"
