find_package(yaml-cpp REQUIRED GLOBAL)
find_path(RAPIDJSON_INCLUDE_DIR rapidjson/encodedstream.h REQUIRED)
# Debian 12 names the target yaml-cpp, later releases yaml-cpp::yaml-cpp.
add_folder_library(config protocol $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>)
target_include_directories(config SYSTEM PRIVATE ${RAPIDJSON_INCLUDE_DIR})
