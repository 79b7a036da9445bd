#!/bin/sh
# Installs the Debian packages that are missing.
# Usage: install-deps.sh [gis] [package] [test] [lint]    (what the build needs is always included)
set -eu

packages="gcc libc6-dev make cmake pkg-config libuv1-dev libjansson-dev libigraph-dev libglpk-dev libsqlite3-dev
          libssl-dev libsystemd-dev zlib1g-dev libexpat1-dev libuchardet-dev libnats-dev libxlsxwriter-dev
          libmicrohttpd-dev libjs-leaflet"
for purpose in "$@"; do
    case $purpose in
    gis) packages="$packages gdal-bin" ;;
    package) packages="$packages dpkg-dev file" ;;
    test) packages="$packages check clang libclang-rt-dev python3 python3-jsonschema python3-selenium chromium
                    chromium-driver glpk-utils netcat-openbsd openssl systemd man-db python3-geopandas python3-venv
                    python3-setuptools python3-wheel python3-openpyxl libreoffice-calc-nogui poppler-utils nats-server" ;;
    lint)
        packages="$packages clang-format clang-tidy shellcheck check python3-pyflakes mypy"
        command -v npm >/dev/null || packages="$packages npm"
        ;;
    *)
        echo "usage: $0 [gis] [package] [test] [lint]" >&2
        exit 2
        ;;
    esac
done

if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian. Make sure that you have the equivalents of: $packages" >&2
    exit 0
fi

set --
for package in $packages; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || set -- "$@" "$package"
done
[ $# -gt 0 ] || exit 0

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

echo "Installing $*" >&2
as_root apt-get update -qq
as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
