# Bash completion. Options, models and settings come from the program itself.
# shellcheck shell=bash

_projector_bridge_first_column() {
  "${COMP_WORDS[0]}" "$@" 2>/dev/null | awk '!NF { exit } NR > 1 { print $1 }'
}

_projector_bridge() {
  local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
  local command=${COMP_WORDS[1]} action="" choices="" index
  if ((COMP_CWORD == 1)); then
    choices="setup home-assistant status run demo check export forget get set probe models simulate
      --help --version"
  elif [[ $command == home-assistant ]] && ((COMP_CWORD == 2)); then
    choices="install remove"
  elif [[ $word == -* ]]; then
    [[ $command != home-assistant ]] || action=${COMP_WORDS[2]}
    choices=$("${COMP_WORDS[0]}" "$command" ${action:+"$action"} --help 2>/dev/null | grep -oE -- '--[a-z-]+')
  elif [[ $previous == --model || $previous == models ]]; then
    choices=$(_projector_bridge_first_column models)
  elif [[ $previous == export ]]; then
    choices="dashboard media-player node-red"
  elif [[ $command == [gs]et && ($previous != -* || $previous == --json) ]]; then
    for ((index = 2; index < COMP_CWORD; index++)); do
      if [[ ${COMP_WORDS[index - 1]} == --model ]]; then
        choices=$(_projector_bridge_first_column models "${COMP_WORDS[index]}")
      fi
    done
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _projector_bridge projector-bridge
