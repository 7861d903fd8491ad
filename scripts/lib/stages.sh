# Runs the stages of a long check, and prints the time of each when the script ends.
# shellcheck shell=bash disable=SC2154 # common.sh is sourced first

stage_folder=$(mktemp -d)
: >"$stage_folder/times"
declare -A background_stages=()

print_time() { printf '%3d:%02d  %s\n' $(($1 / 60)) $(($1 % 60)) "$2"; }

# stage NAME COMMAND...
stage() {
  local name=$1 started=$SECONDS status=0
  shift
  say "$name"
  "$@" || status=$?
  ((status == 0)) || name+=": FAILED"
  print_time $((SECONDS - started)) "$name" >>"$stage_folder/times"
  return $status
}

# start_stage NAME COMMAND...: runs it on the processor time that the other stages leave.
start_stage() {
  # Job control gives it a process group, by which all that it started can be ended.
  set -m
  stage "$1, in the background" nice -n 19 "${@:2}" >"$stage_folder/$1.log" 2>&1 </dev/null &
  background_stages[$1]=$!
  set +m
}

# finish_stage NAME: waits for a stage that was started, and prints its output.
finish_stage() {
  local status=0
  wait "${background_stages[$1]}" || status=$?
  unset "background_stages[$1]"
  cat "$stage_folder/$1.log"
  return $status
}

end_stages() {
  local group
  for group in "${background_stages[@]}"; do kill -- "-$group" 2>/dev/null || true; done
  echo
  cat "$stage_folder/times"
  print_time $SECONDS "In all"
  rm -rf "$stage_folder"
}
trap end_stages EXIT
