#!/bin/sh
# Builds Rollout, starts rolloutd, plans towers and fibre for Austria through it, and stops it.
set -eu
cd "$(dirname "$0")/.."

deploy/install-deps.sh
echo "Building..." >&2
cmake -B build >/dev/null
cmake --build build --parallel "$(nproc)" --target rollout rolloutd >/dev/null

scratch=$(mktemp -d)
mkfifo "$scratch/ready"
build/bin/rolloutd --listen 127.0.0.1:0 --data-dir "$scratch/data" >"$scratch/ready" 2>"$scratch/log" &
daemon=$!
trap 'kill "$daemon" 2>/dev/null && wait "$daemon"; rm -r "$scratch"' EXIT
trap 'exit 130' INT TERM
read -r _ _ address <"$scratch/ready" || {
    cat "$scratch/log" >&2
    exit 1
}

examples=clients/examples
printf '\nTowers that reach 12 km, for 2,244 towns\n\n'
build/bin/rollout towers $examples/austria-towns.csv --radius 12km \
    --server "$address" --time-limit 3 -o - -o austria-towers.html
printf '\nFibre to the 400 largest, in metres\n\n'
build/bin/rollout fibre $examples/austria-fibre-demand.csv \
    --links $examples/austria-routes.csv --nodes $examples/austria-towns.csv \
    --server "$address" --time-limit 3 -o - -o austria-fibre.html
printf '\nThe most people that twenty towers a year can reach\n\n'
build/bin/rollout towers $examples/austria-towns.csv --radius 12km --objective served --spend 20 --column year= --years 2027-2031 \
    --server "$address" --time-limit 3 -o - -o austria-reach.html
printf '\nThe maps are austria-towers.html, austria-fibre.html and austria-reach.html, in %s\n' "$PWD"
