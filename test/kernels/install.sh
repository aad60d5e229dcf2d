#!/usr/bin/env bash
# Installs the kernels and clients that the tests use into .kernels/, which git ignores. The suites in golden/
# name their kernels by path there, so the kernels that you have installed yourself cannot change a result.
# Written for Debian 12, whose IRkernel and xeus-python the transcripts come from; elsewhere those two are left out.
set -euo pipefail
cd "$(dirname "$0")/../.."
venv=.kernels/venv
specs=$venv/share/jupyter/kernels

# Tracebacks hold the minor version of Python in their paths.
python=${PYTHON:-python3}
"$python" -c 'import sys; sys.exit(sys.version_info[:2] != (3, 11))' || python=python3.11

# uv installs these ten times as fast as pip. It does not read pip's settings, so it is told of the index.
installer=.kernels/installer/bin
if [ ! -x $installer/uv ]; then
  "$python" -m venv .kernels/installer
  $installer/pip install --quiet --disable-pip-version-check --constraint test/kernels/requirements.txt uv
fi
index=${PIP_INDEX_URL:-$($installer/pip config get global.index-url 2> /dev/null || true)}

# Makes .kernels/FOLDER from test/kernels/LIST.txt, unless it was made from that very list. Further words are for uv.
environment() {
  local folder=.kernels/$1 list=$2.txt
  cmp -s "test/kernels/$list" ".kernels/$list" && return
  rm -rf "$folder"
  "$python" -m venv "$folder"
  $installer/uv pip install --quiet --link-mode copy --python "$folder/bin/python" ${index:+--default-index "$index"} \
    --requirement "test/kernels/$list" "${@:3}"
  cp "test/kernels/$list" .kernels/
}

# A module that a kernel compiles on its first import may warn, in that one recording.
environment venv requirements --compile-bytecode
# This xeus-python has the name of Debian's, and the gateways need other versions of Jupyter's libraries.
environment xeus xeus --compile-bytecode
for name in kernel-gateway enterprise-gateway; do environment "$name" "$name"; done
environment lite lite
if [ ! .kernels/lite-site/jupyter-lite.json -nt .kernels/lite.txt ]; then
  rm -rf .kernels/lite-site
  .kernels/lite/bin/python -W ignore test/kernels/lite_site.py .kernels/lite-site
  touch .kernels/lite-site/jupyter-lite.json
fi
[ -d "$specs/bash" ] || "$venv/bin/python" -m bash_kernel.install --sys-prefix
# Builds the font cache, which matplotlib would otherwise announce in the first plot.
"$venv/bin/python" -c 'import matplotlib.font_manager'

if [ ! -d .kernels/tslab/node_modules/tslab ]; then
  mkdir -p .kernels/tslab "$specs/tslab"
  npm install --silent --prefix .kernels/tslab tslab@1.0.22
fi
mkdir -p "$specs/tslab"
cat > "$specs/tslab/kernel.json" <<'JSON'
{
  "argv": ["node", "{prefix}/../tslab/node_modules/tslab/bin/tslab", "kernel", "--config-path", "{connection_file}"],
  "display_name": "tslab",
  "language": "typescript"
}
JSON

if command -v apt-get > /dev/null; then
  packages=(r-cran-irkernel r-cran-lintr xpython python3-ipython lua5.4 bubblewrap)
  command -v java > /dev/null || packages+=(default-jdk-headless)
  if ! dpkg --status "${packages[@]}" > /dev/null 2>&1; then
    as_root=$([ "$(id -u)" = 0 ] || echo sudo)
    $as_root apt-get update --quiet
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install --quiet --yes --no-install-recommends "${packages[@]}"
  fi
  for name in ir xpython; do
    mkdir -p "$specs/$name"
    cp "/usr/share/jupyter/kernels/$name/kernel.json" "$specs/$name/"
  done
else
  echo "No apt-get here, so IRkernel and xeus-python are not installed; their suites will be skipped." >&2
fi
