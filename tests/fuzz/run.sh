#!/bin/sh
# Runs one libFuzzer target. Usage: run.sh BUILD_FOLDER TARGET SECONDS
# What it learns, and any input that fails, stays in the build folder.
set -eu
tests=$(dirname "$0")/..
corpus=$1/corpus/$2
mkdir -p "$corpus"
[ "$2" != instance ] || cp "$tests"/cases/*.json "$corpus"
exec "$1/bin/fuzz_$2" -max_total_time="$3" -max_len=3000 -timeout=60 -close_fd_mask=2 -verbosity=0 \
    -print_final_stats=1 -artifact_prefix="$1/" "$corpus" "$tests/fuzz/seeds/$2"
