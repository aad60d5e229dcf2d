#!/usr/bin/env bash
# Installs the package outside the checkout, from a tarball and from a git URL (of the last commit), and uses it.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

exits() {
  local wanted=$1 code=0
  shift
  npx --no-install golden "$@" > log 2>&1 || code=$?
  [ "$code" = "$wanted" ] || { cat log; echo "golden $* exited with $code, not $wanted" >&2; exit 1; }
}

(cd "$root" && npm pack --silent --pack-destination "$work" > /dev/null)
for source in "$work"/*.tgz "git+file://$root"; do
  cd "$(mktemp -d "$work/user-XXXX")"
  echo '{"private": true}' > package.json
  npm install --silent "$source"
  exits 0 init --kernel echo
  exits 1 run
  exits 0 approve
  exits 0 run
  # These read the data files that ship beside the code.
  exits 0 check echo
  exits 0 serve --showcase --install showcase --prefix .
  test -f node_modules/jupyter-golden/src/kernel/local/zygote.py
  node --input-type=module -e 'import { runSuite } from "jupyter-golden"'
  node -e 'require("jupyter-golden/transcript.schema.json")'
  echo "works when installed from $source"
done
