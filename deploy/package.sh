#!/bin/sh
# Builds the Debian package, as build-deb/rollout_VERSION_ARCHITECTURE.deb.
set -eu
cd "$(dirname "$0")/.."

deploy/install-deps.sh package
cmake -B build-deb -DCMAKE_INSTALL_PREFIX=/usr >/dev/null
cmake --build build-deb --parallel "$(nproc)" --target package
