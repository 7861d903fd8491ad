find_package(CLI11 REQUIRED)
find_library(EDIT_LIBRARY edit REQUIRED)

add_folder_library(cli bridge installer simulator)
target_link_libraries(cli PRIVATE CLI11::CLI11 ${EDIT_LIBRARY})
target_include_directories(cli SYSTEM PRIVATE ${RAPIDJSON_INCLUDE_DIR})
# CLI11 makes this file as slow to compile as a whole batch.
set_source_files_properties(command_line.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_executable(projector-bridge main.cpp)
target_link_libraries(projector-bridge PRIVATE cli OpenSSL::Crypto)
