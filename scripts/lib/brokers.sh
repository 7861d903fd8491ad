# Installs pinned versions of Aedes, amqtt, ioBroker's MQTT adapter and RabbitMQ into the cache, once.
# shellcheck shell=bash disable=SC2154 # common.sh is sourced first

source "$source_dir/scripts/lib/clients.sh"

# ioBroker's adapter 8 needs Node.js 22, which npm has as a package.
node_packages=(node@22.23.3 aedes@1.2.0
  iobroker-6@npm:iobroker.mqtt@6.1.4 iobroker-8@npm:iobroker.mqtt@8.1.0)
python_packages=(amqtt==0.12.1)

BROKERS_DIR=$cache_dir/brokers-$(cksum <<<"${node_packages[*]} ${python_packages[*]}" | cut -d ' ' -f 1)
export BROKERS_DIR

rabbitmq_version=4.2.5
export RABBITMQ_DIR=$cache_dir/rabbitmq-$rabbitmq_version

# Debian 12's RabbitMQ lacks MQTT 5, so this is conda-forge's. Without micromamba, its tests are
# reported as skipped.
install_rabbitmq() {
  if [[ ! -e $RABBITMQ_DIR/.complete ]] && command -v micromamba >/dev/null; then
    say "Installing RabbitMQ $rabbitmq_version"
    rm -rf "$RABBITMQ_DIR"
    micromamba create --quiet --yes --prefix "$RABBITMQ_DIR" --channel conda-forge \
      "rabbitmq-server=$rabbitmq_version"
    touch "$RABBITMQ_DIR/.complete"
  fi
}

install_brokers() {
  [[ -e $BROKERS_DIR/.complete ]] && return
  say "Installing ${python_packages[*]}"
  python -m venv "$BROKERS_DIR/python"
  "$BROKERS_DIR/python/bin/pip" install --quiet "${python_packages[@]}"
  # This comes last, as it marks the folder as complete.
  install_from_npm "$BROKERS_DIR" "${node_packages[*]}" "${node_packages[@]}"
}
