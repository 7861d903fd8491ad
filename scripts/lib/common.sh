# Sourced by every script: where things are, installing packages, and building.
# shellcheck shell=bash

shopt -s inherit_errexit

source_dir=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
# Downloads and Debian roots live outside the source tree.
cache_dir=${XDG_CACHE_HOME:-~/.cache}/projector-bridge

say() { printf '==> %s\n' "$*" >&2; }

die() {
  printf '%s: %s\n' "${0##*/}" "$*" >&2
  exit 1
}

usage() { die "usage: $(sed -n 's/^# Usage: //p' "$source_dir/scripts/${0##*/}")"; }

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# Waits for any other script of ours, where apt itself would fail.
apt_get() {
  as_root flock /var/lib/apt env DEBIAN_FRONTEND=noninteractive apt-get -qq "$@" >&2
}

# packages GROUP...: the Debian packages that scripts/lib/packages.txt lists under these groups.
packages() {
  local group
  for group; do sed -n "s/^$group: //p" "$source_dir/scripts/lib/packages.txt"; done | xargs -n1
}

# need GROUP...: installs what is missing of these groups.
need() {
  command -v dpkg-query >/dev/null || die "this needs Debian or a derivative; see docs/installation.md"
  local package missing=()
  for package in $(packages "$@"); do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  say "Installing ${missing[*]}"
  apt_get update
  apt_get install -y --no-install-recommends "${missing[@]}"
}

# A compiler takes up to 700 MB, and a Raspberry Pi has more cores than memory for that.
build_jobs() {
  local by_memory
  by_memory=$(awk '/^MemAvailable/ { print int($2 / 700000) }' /proc/meminfo)
  ((by_memory > 0)) || by_memory=1
  echo $((by_memory < $(nproc) ? by_memory : $(nproc)))
}

# configure PRESET [CMAKE OPTION...]: the presets are in CMakePresets.json.
configure() {
  need build ccache
  cmake -S "$source_dir" --log-level=WARNING --preset "$@" >/dev/null
}

# build PRESET [TARGET...]
build() {
  (cd "$source_dir" && cmake --build --preset "$1" --parallel "$(build_jobs)" ${2:+--target} "${@:2}" >&2)
}

# run_ctest PRESET [CTEST OPTION...]: prints the failures and the totals, but no line for each pass.
run_ctest() {
  (cd "$source_dir" && ctest --parallel "$(nproc)" --preset "$@" |
    sed -E '/^ +Start +[0-9]+:/d; / Passed +[0-9.]+ sec$/d')
}

# It needs no test library, and the tests later reuse all that it compiled.
build_program() {
  [[ -e $source_dir/build/build.ninja ]] || configure default -DBUILD_TESTING=OFF
  build default projector-bridge
}

version() { sed -n 's/^project(.* VERSION \([0-9.]*\).*/\1/p' "$source_dir/CMakeLists.txt"; }

# Such as 12, on Debian and Raspberry Pi OS. Elsewhere it is empty.
own_debian_release() {
  # shellcheck disable=SC1091 # not ours
  (source /etc/os-release && if [[ $ID == debian || $ID == raspbian ]]; then echo "${VERSION_ID-}"; fi)
}

# Keeps .git, so that the folder can be a clone.
empty_folder() { find "$1" -mindepth 1 -maxdepth 1 ! -name .git -exec rm -rf {} +; }

check_image_name() {
  [[ $1 =~ ^[a-z0-9][a-z0-9.-]*(:[0-9]+)?(/[a-z0-9][a-z0-9._-]*)+$ ]] ||
    die "\"$1\" is no image name: write REGISTRY/OWNER/NAME in lower case, without a tag"
}

# copy_sources FOLDER: all that it takes to build the program.
copy_sources() {
  mkdir -p "$1"
  cp -r "$source_dir"/{CMakeLists.txt,CMakePresets.json,LICENSE,README.md,cmake,docs,packaging,scripts} \
    "$source_dir"/{base,protocol,config,discovery,mqtt,bridge,installer,simulator,cli} "$1"
}

# in_root FOLDER COMMAND...: as root in a Debian root. The mounts vanish with the command.
in_root() { as_root "$source_dir/scripts/lib/in-root" "$@"; }

# The mirror that this machine's apt already uses.
debian_mirror() {
  local mirror
  # shellcheck disable=SC2016 # apt expands the field, not the shell
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
  [[ -n $mirror ]] || die "apt knows no Debian mirror; run apt-get update"
  echo "$mirror"
}

# lock_root FOLDER: waits for other users of a root, and keeps it until this shell ends.
lock_root() {
  exec {lock}>"$1.lock"
  flock "$lock"
}

# bootstrap SUITE FOLDER [PACKAGE,...]: a minimal Debian root, unless a finished one is there.
bootstrap() (
  mkdir -p "$cache_dir/debs" "$(dirname "$2")"
  lock_root "$2"
  [[ -e $2/.complete ]] && return
  need roots
  say "Making a Debian $1 root in $2"
  apt_get update
  as_root rm -rf --one-file-system "$2"
  # Every Debian suite shares the script "sid"; an older debootstrap lacks the newer names for it.
  as_root debootstrap --variant=minbase --cache-dir="$cache_dir/debs" ${3:+"--include=$3"} \
    "$1" "$2" "$(debian_mirror)" sid >"$2.log" || die "debootstrap failed: $(tail -n 3 "$2.log")"
  as_root touch "$2/.complete"
)

# Debian's Python, which sees Debian's python3-* packages whatever else is on the PATH.
python() { PYTHONPATH=$source_dir/tests PYTHONDONTWRITEBYTECODE=1 /usr/bin/python3 "$@"; }

# run_pytest ARGUMENT...: the tests mostly wait for real warm-ups and time-outs, so many can share a
# core. With "loadgroup", a worker takes one test at a time instead of a share in advance.
run_pytest() { (cd "$source_dir" && python -m pytest --numprocesses 20 --dist loadgroup --quiet "$@"); }
