#!/bin/sh
# Runs the linters on all code, tests included.
set -eu
cd "$(dirname "$0")/.."
deploy/install-deps.sh lint

sources() {
    find lib proto daemon clients tests -name "$1" -print0
}

sources '*.[ch]' | xargs -0 clang-format --dry-run --Werror
shellcheck .ci/run deploy/*.sh deploy/*.bash deploy/debian/p* tests/*.sh tests/fuzz/*.sh
/usr/bin/python3 -m pyflakes tests clients/python
mypy --config-file clients/python/pyproject.toml --cache-dir build-lint/mypy clients/python/rollout
/usr/bin/python3 -B tests/layers.py
mkdir -p build-lint
cp tests/browser/* build-lint
(cd build-lint && npm install --silent --no-audit --no-fund --no-package-lock --ignore-scripts)
build-lint/node_modules/.bin/tsc --project build-lint
build-lint/node_modules/.bin/eslint --config build-lint/eslint.config.mjs clients/report/page clients/web/app
cmake -B build-lint -DROLLOUT_TESTS=ON -DROLLOUT_SANITIZE=fuzzer-no-link >/dev/null
sources '*.c' | xargs -0 -P "$(nproc)" -n 4 clang-tidy -p build-lint --quiet 2>build-lint/clang-tidy.log
echo "The linters found nothing."
