#!/bin/sh
# Builds and runs every test: optimised, under ASan and UBSan with the fuzzers, and under TSan.
# Usage: run.sh [plain] [address] [thread]    (default: all three)
set -eu
cd "$(dirname "$0")/.."
deploy/install-deps.sh gis package test

# Arguments: the folder's suffix, a pattern for the tests to skip, and CMake's options.
check() {
    folder=build-$1 skipped=$2
    shift 2
    cmake -B "$folder" -DROLLOUT_TESTS=ON -DROLLOUT_STRICT=ON "$@" >/dev/null
    cmake --build "$folder" --parallel "$(nproc)" >/dev/null
    $launcher ctest --test-dir "$folder" --parallel "$(nproc)" --output-on-failure --timeout 2400 --exclude-regex "$skipped"
}

[ $# -gt 0 ] || set -- plain address thread
for kind in "$@"; do
    # Debian 12's sanitizers crash at random where the kernel spreads addresses widely.
    launcher="setarch -R"
    $launcher true 2>/dev/null || launcher=
    case $kind in
    plain) check plain '^$' ;;
    address)
        check address 'install|reports|workspace' -DCMAKE_C_COMPILER=clang -DCMAKE_BUILD_TYPE=None -DCMAKE_C_FLAGS='-O1 -g' \
            -DROLLOUT_SANITIZE=address,undefined,fuzzer-no-link
        ;;
    thread)
        export TSAN_OPTIONS="suppressions=$PWD/tests/thread-sanitizer.supp"
        check thread 'install|gis|reports|tables|docs|cases|base|text|matrix|trees|distances|matching|theorems|brute|solvers|library|magnitudes|mixtures|keys|replanning|proofs|misreadings|sources|python|handover|design|business|explain|accounting|projects|workspace' \
            -DCMAKE_C_COMPILER=clang -DCMAKE_BUILD_TYPE=None -DCMAKE_C_FLAGS='-O1 -g' -DROLLOUT_SANITIZE=thread
        ;;
    *)
        echo "usage: $0 [plain] [address] [thread]" >&2
        exit 2
        ;;
    esac
done
