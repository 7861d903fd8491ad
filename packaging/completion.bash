# Bash completion. The program works out the choices, from its options, models and configuration.
# shellcheck shell=bash

_projector_bridge() {
  local choice
  COMPREPLY=()
  while IFS= read -r choice; do
    # A name from the configuration must stay text, whatever it holds, also inside an open quote.
    case ${COMP_WORDS[COMP_CWORD]} in
      \'*) choice=${choice//\'/\'\\\'\'} ;;
      \"*) [[ $choice != *[\"\$\`\\\!]* ]] || continue ;;
      *) printf -v choice %q "$choice" ;;
    esac
    COMPREPLY+=("$choice")
  done < <("${COMP_WORDS[0]/#\~/$HOME}" complete "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)
  # A value follows "volume=" without a space.
  [[ ${COMPREPLY[0]-} != *= ]] || compopt -o nospace 2>/dev/null
  return 0
}

complete -o default -F _projector_bridge projector-bridge
