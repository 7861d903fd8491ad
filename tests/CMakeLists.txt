if(FUZZ)
  foreach(name replies payloads configuration model_files)
    add_executable(fuzz-${name} fuzz/${name}.cpp)
    target_link_libraries(fuzz-${name} PRIVATE bridge simulator)
    target_link_options(fuzz-${name} PRIVATE -fsanitize=fuzzer)
  endforeach()
endif()
if(NOT BUILD_TESTING)
  return()
endif()

add_library(rig STATIC support/rig.cpp support/fake_runtime.cpp support/cable.cpp)
target_link_libraries(rig PUBLIC simulator)
compile_in_batches(rig 8)

add_library(household STATIC support/fake_broker.cpp support/household.cpp)
target_link_libraries(household PUBLIC bridge rig)
compile_in_batches(household 8)

file(GLOB sources CONFIGURE_DEPENDS simulation/*.cpp)
add_executable(simulation ${sources})
target_link_libraries(simulation PRIVATE household cli)
compile_in_batches(simulation 5)

# The seeds are played in parts, so that every core has work.
set(SIMULATION_SEEDS 10000 CACHE STRING "How many scenarios CTest plays")
math(EXPR part "${SIMULATION_SEEDS} / 4")
foreach(first RANGE 1 ${SIMULATION_SEEDS} ${part})
  add_test(NAME simulation.from_seed_${first} COMMAND simulation ${part} ${first})
  set_tests_properties(simulation.from_seed_${first} PROPERTIES LABELS simulation COST 10)
endforeach()
foreach(seed 1 2)
  add_test(NAME simulation.year_${seed} COMMAND simulation --year ${seed})
  set_tests_properties(simulation.year_${seed} PROPERTIES LABELS simulation COST 10)
endforeach()

find_package(GTest REQUIRED)
add_executable(unit-tests)
target_link_libraries(unit-tests PRIVATE household GTest::gmock_main)
foreach(folder base protocol config discovery mqtt bridge installer simulator cli)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*_test.cpp)
  add_library(${folder}-tests OBJECT ${sources})
  target_link_libraries(${folder}-tests PUBLIC ${folder} rig GTest::gmock)
  # Optimising GoogleTest's macros takes far longer than running them.
  target_compile_options(${folder}-tests PRIVATE -O0)
  compile_in_batches(${folder}-tests 5)
  target_link_libraries(unit-tests PRIVATE ${folder}-tests)
endforeach()
embed_files(protocol-tests dell_rows.inc protocol/*.tsv)

# Under an emulator, the other tests would take too long to build and to run.
add_executable(protocol-tests-alone EXCLUDE_FROM_ALL)
target_link_libraries(protocol-tests-alone PRIVATE protocol-tests GTest::gmock_main)

include(GoogleTest)
gtest_discover_tests(unit-tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
                     PROPERTIES LABELS unit)
