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

url=git+file://$root
golden=(npx --no-install golden)
new_project
npm install --silent "$url"
loop echo "from a git URL"
test -f node_modules/jupyter-golden/src/kernel/local/zygote.py
node --input-type=module -e 'import { runSuite } from "jupyter-golden"'
node -e 'require("jupyter-golden/transcript.schema.json")'

new_project
npm install --silent --global --prefix "$work/global" "$url"
golden=("$work/global/bin/golden")
loop echo "when installed globally from a git URL"

new_project
git -C "$root" archive HEAD bin package.json | tar -x -C "$work/global"
golden=(node "$work/global/bin/golden.js")
exits 2 run
grep -q "npm pack" log

new_project
npm pack --silent --ignore-scripts=false --pack-destination "$work" "$url" > /dev/null
npm install --silent --ignore-scripts "$work"/*.tgz
golden=(npx --no-install golden)
loop echo "from a tarball, with no scripts"

installed=$PWD/node_modules/jupyter-golden
new_project
npm install --silent node@latest
golden=("$PWD/node_modules/node/bin/node" "$installed/bin/golden.js")
loop echo "on Node $("${golden[0]}" --version)"

new_project
(cd "$root" && npm run --silent wheel -- "$work" > /dev/null)
python3 -m venv venv
venv/bin/pip install --quiet --disable-pip-version-check --constraint "$root/test/kernels/requirements.txt" "$work"/*.whl ipykernel
golden=(env PATH=/nowhere "$PWD/venv/bin/golden")
loop python3 "from the wheel, with no Node on the PATH"
grep -q '"implementation": "ipython"' golden/hello.expected
echo 'open("../waiting", "w"); import time; time.sleep(600)' > golden/hello.input
env PATH=/nowhere venv/bin/python -m jupyter_golden run > log 2>&1 &
until [ -e waiting ]; do kill -0 $!; sleep 0.1; done
kill -TERM $!
golden=(wait $!)
exits 130
echo "a signal reaches golden through python -m"
