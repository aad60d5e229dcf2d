#!/usr/bin/env bash
# Lints and type-checks the files that run inside a kernel, with the tools that install.sh has installed.
set -euo pipefail
cd "$(dirname "$0")/../.."
tools=.kernels/venv/bin

"$tools/ruff" check --no-cache --config test/kernels/ruff.toml src
"$tools/ruff" format --no-cache --config test/kernels/ruff.toml --check src/record/probes src/jupyter/kernel/local/preload.py
"$tools/mypy" --strict --cache-dir .kernels/mypy src/record/probes src/jupyter/kernel/local
Rscript -e 'library(lintr)' \
  -e 'found <- lint_dir("src/record/probes", linters_with_defaults(line_length_linter(120)))' \
  -e 'print(found); quit(status = min(length(found), 1))'
