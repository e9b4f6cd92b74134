# shellcheck shell=bash
# Shared by the project's scripts. Sourcing it moves to the root of the checkout.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

die() {
  echo "${0##*/}: $*" >&2
  exit 1
}

# install_packages LIST...: installs the Debian packages named in these files, if any is missing.
install_packages() {
  local package missing=() as_root=()
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian: assuming that the equivalents of $* are installed." >&2
    return
  fi
  while read -r package; do
    if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed* ]]; then
      missing+=("$package")
    fi
  done < <(grep -hvE '^(#|$)' "$@")
  ((${#missing[@]} > 0)) || return 0

  if ((EUID != 0)); then
    command -v sudo >/dev/null || die "install these packages as root: ${missing[*]}"
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq -y --no-install-recommends "${missing[@]}" >&2
}

# install_node_modules: installs what tests/clients/package-lock.json names, unless that is done.
# Node.js may have come from elsewhere, and Debian's would then be in conflict with it.
install_node_modules() {
  local lock=tests/clients/package-lock.json installed=tests/clients/node_modules/.installed
  command -v npm >/dev/null || install_packages <(printf '%s\n' nodejs npm)
  cmp -s $lock $installed && return
  npm ci --prefix tests/clients --loglevel error >&2
  cp $lock $installed
}

# configure PRESET: prepares build/PRESET.
configure() {
  install_packages scripts/packages
  cmake --preset "$1" --log-level=WARNING >/dev/null
}

# build PRESET [TARGET...]: builds the targets, or everything. Standard output is left to the caller.
build() {
  local preset=$1
  shift
  configure "$preset"
  cmake --build --preset "$preset" --target "${@:-all}" >&2
}

# run_program TARGET [ARGUMENT...]: builds and runs a program that starts servers. They end with it,
# and their directories are removed, also after Ctrl-C.
run_program() {
  local program=$1 preset=${BATON_PRESET:-release}
  shift
  build "$preset" "$program"
  scratch=$(mktemp -d)
  trap 'trap "" INT TERM; jobs -pr | xargs -r kill; wait; rm -rf "$scratch"' EXIT
  trap 'exit 130' INT TERM
  TMPDIR=$scratch "build/$preset/$program" "$@" &
  wait $!
}

# run_bench NAME [ARGUMENT...]: the same for bench/programs/NAME.cc.
run_bench() { run_program "bench-$1" "${@:2}"; }
