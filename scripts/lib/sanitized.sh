# One build with ASan, UBSan and coverage serves both the tests and the fuzzers.
# shellcheck shell=bash

build_sanitized() {
  need build sanitize
  configure build-asan -DCMAKE_CXX_COMPILER=clang++-16 -DCMAKE_BUILD_TYPE=None \
    "-DCMAKE_CXX_FLAGS=-O1 -gline-tables-only" -DSANITIZE=address,undefined -DFUZZ=ON -DBUILD_TESTING=ON
  build build-asan "$@"
}
