# Installs pinned versions of Home Assistant and Node-RED into the cache, once.
# shellcheck shell=bash disable=SC2154 # common.sh is sourced first

home_assistant_version=2026.12.2
node_red_version=5.0.7
node_red_dashboard_version=1.31.0
node_version=22.23.3

export HOME_ASSISTANT_DIR=$cache_dir/home-assistant-$home_assistant_version
export NODE_RED_DIR=$cache_dir/node-red-$node_red_version
export NODE_RED_DASHBOARD_DIR=$cache_dir/node-red-dashboard-$node_red_dashboard_version

# Debian 12 and 13 lack Python 3.14, which Home Assistant needs, and Mosquitto 2.1, which its add-on has.
debian_14_root=$cache_dir/roots/debian-14
install_debian_14() { bootstrap forky "$debian_14_root" python3.14,libpython3.14-dev,python3-pip,mosquitto; }

# write_launcher FILE PROGRAM [NAME=VALUE...]: a script that runs a program of the Debian 14 root
# through that root's own loader, so that the tests need neither chroot nor root.
write_launcher() {
  local libraries
  libraries=$debian_14_root/usr/lib/$(gcc -dumpmachine)
  {
    echo '#!/bin/bash'
    (($# == 2)) || printf 'export %q\n' "${@:3}"
    printf 'exec %q --library-path %q --argv0 %q %q "$@"\n' \
      "$libraries"/ld-linux*.so.* "$libraries" "$1" "$debian_14_root$2"
  } >"$1"
  chmod +x "$1"
}

install_home_assistant() {
  local target=$HOME_ASSISTANT_DIR root=$debian_14_root
  [[ -e $target/.complete ]] && return
  install_debian_14
  say "Installing Home Assistant $home_assistant_version"
  rm -rf "$target"
  mkdir -p "$target"
  write_launcher "$target/python" /usr/bin/python3.14 "PYTHONHOME=$root/usr" "PYTHONUSERBASE=$target"
  local pip=("$target/python" -m pip install --quiet --user --break-system-packages
    --no-warn-script-location --root-user-action ignore)
  "${pip[@]}" "homeassistant==$home_assistant_version"
  "$target/python" "$source_dir/tests/clients/integration_requirements.py" >"$target/requirements.txt"
  # Two of them have no wheel, and need this Python's headers but none of that root's others.
  mkdir -p "$target/include/$(gcc -dumpmachine)"
  ln -s "$root/usr/include/$(gcc -dumpmachine)/python3.14" "$target/include/$(gcc -dumpmachine)/"
  CPPFLAGS="-I$root/usr/include/python3.14 -I$target/include" CFLAGS=-O0 CXXFLAGS=-O0 \
    "${pip[@]}" --requirement "$target/requirements.txt"
  touch "$target/.complete"
}

# install_from_npm FOLDER TITLE PACKAGE...
install_from_npm() {
  [[ -e $1/.complete ]] && return
  command -v npm >/dev/null || need npm
  say "Installing $2"
  mkdir -p "$1"
  npm install --prefix "$1" --silent --no-audit --no-fund "${@:3}"
  touch "$1/.complete"
}

# Node-RED 5 needs Node.js 22, which npm has as a package.
install_node_red() {
  install_from_npm "$NODE_RED_DIR" "Node-RED $node_red_version" \
    "node@$node_version" "node-red@$node_red_version"
}

# It has a folder of its own, as Node-RED loads whatever lies beside it, in the benchmark too.
install_node_red_dashboard() {
  install_from_npm "$NODE_RED_DASHBOARD_DIR" "Dashboard $node_red_dashboard_version for Node-RED" \
    "@flowfuse/node-red-dashboard@$node_red_dashboard_version"
}
