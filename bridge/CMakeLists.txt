find_package(PahoMqttCpp REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(spdlog REQUIRED GLOBAL)
find_package(CLI11 REQUIRED)
find_path(LIBEDIT_INCLUDE_DIR histedit.h REQUIRED)

add_folder_library(bridge discovery simulator spdlog::spdlog)
target_link_libraries(bridge PRIVATE PahoMqttCpp::paho-mqttpp3 OpenSSL::SSL CLI11::CLI11 ${CMAKE_DL_LIBS})
set_source_files_properties(version.cpp PROPERTIES COMPILE_DEFINITIONS VERSION="${PROJECT_VERSION}")
# CLI11 and Beast make each of these files as slow to compile as a whole batch.
set_source_files_properties(cli/command_line.cpp home_assistant/web.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_executable(projector-bridge main.cpp)
target_link_libraries(projector-bridge PRIVATE bridge OpenSSL::Crypto)
