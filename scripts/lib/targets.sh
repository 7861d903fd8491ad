# The Debian releases and architectures that packages are made for, and the roots that build them.
# shellcheck shell=bash disable=SC2154,SC2034 # common.sh is sourced first; the scripts use the lists

debian_releases=(12 13)
architectures=(amd64 arm64 armhf)
declare -A suites=([12]=bookworm [13]=trixie)
# The image and the add-on hold this release's libraries.
image_release=13
declare -A platforms=([amd64]=linux/amd64 [arm64]=linux/arm64 [armhf]=linux/arm/v7)
# Home Assistant's names for those that it runs on.
declare -A add_on_architectures=([amd64]=amd64 [arm64]=aarch64)

# package_name RELEASE ARCHITECTURE
package_name() { echo "projector-bridge_$(version)+deb$1_$2.deb"; }

# one_of OPTION VALUE CHOICE...: prints the value if it is one of the choices.
one_of() {
  local option=$1 value=$2 choice
  shift 2
  for choice; do [[ $value != "$choice" ]] || { echo "$value" && return; }; done
  die "$option takes one of: $*"
}

# minimal_root RELEASE: prints the path of a root to make copies of.
minimal_root() {
  bootstrap "${suites[$1]}" "$cache_dir/roots/${suites[$1]}"
  echo "$cache_dir/roots/${suites[$1]}"
}

# What a build for this architecture needs, in apt's words.
build_packages() {
  local package
  packages deb ccache
  [[ $1 == "$(dpkg --print-architecture)" ]] || echo "crossbuild-essential-$1"
  for package in $(packages build); do
    case $package in
      libcli11-dev) echo "$package" ;; # only headers, in one package for all architectures
      lib*) echo "$package:$1" ;;
      *) echo "$package" ;;
    esac
  done
}

# root_with NAME RELEASE ARCHITECTURE PACKAGE...: prints the path of a root that has these packages.
root_with() (
  root=$cache_dir/roots/$1 architecture=$3
  minimal=$(minimal_root "$2")
  shift 3
  lock_root "$root"
  if [[ $(cat "$root/.installed" 2>/dev/null) != "$*" ]]; then
    say "Installing packages in $root"
    as_root rm -rf --one-file-system "$root"
    as_root cp -a "$minimal" "$root"
    in_root "$root" dpkg --add-architecture "$architecture"
    install_in_root "$root" "$@"
    echo "$*" | as_root tee "$root/.installed" >/dev/null
  fi
  echo "$root"
)

# build_root RELEASE ARCHITECTURE: prints the path of a root that can build for this target.
# Each has its own, so that no two architectures' -dev packages have to agree.
build_root() {
  local wanted
  mapfile -t wanted < <(build_packages "$2")
  root_with "build-$1-$2" "$1" "$2" "${wanted[@]}"
}

# package_in_root SOURCES RELEASE ARCHITECTURE FOLDER: builds the package of these sources.
package_in_root() (
  root=$(build_root "$2" "$3")
  lock_root "$root"
  as_root rm -rf "$root/source" "$root/package"
  as_root cp -r "$1" "$root/source"
  in_root "$root" env "DEB_BUILD_OPTIONS=${DEB_BUILD_OPTIONS-}" \
    /source/scripts/lib/build-deb "$3" /package
  cp "$root"/package/*.deb "$4"
)

# install_in_root FOLDER PACKAGE...: starts none of their services.
install_in_root() {
  local root=$1
  shift
  # shellcheck disable=SC2016 # for the shell in the root
  in_root "$root" sh -ec '
    printf "#!/bin/sh\nexit 101\n" >/usr/sbin/policy-rc.d && chmod +x /usr/sbin/policy-rc.d
    apt-get update -qq
    apt-get install -y -qq --no-install-recommends -o Dpkg::Options::=--force-unsafe-io "$@"
    apt-get clean && rm /usr/sbin/policy-rc.d' - "$@" >"$root.log" 2>&1 ||
    die "cannot install packages in $root: $(tail -n 8 "$root.log")"
}

# image_archive RELEASE PACKAGE [TOOL...]: writes what image-files gathers, as a tar stream.
image_archive() (
  root=$(minimal_root "$1")
  work=$(as_root mktemp -d "$root/tmp/image-XXXXXX")
  trap 'as_root rm -rf "$work"' EXIT
  as_root cp "$source_dir/scripts/lib/image-files" "$work"
  as_root cp "$2" "$work/package.deb"
  inside=${work#"$root"}
  in_root "$root" "$inside/image-files" "$inside/package.deb" "$inside/image" "${@:3}"
  as_root tar -c --numeric-owner -C "$work/image" .
)
