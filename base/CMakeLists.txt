find_package(spdlog REQUIRED)

add_folder_library(base Threads::Threads)
target_link_libraries(base PRIVATE spdlog::spdlog)
target_include_directories(base SYSTEM PUBLIC ${ASIO_INCLUDE_DIR})
set_source_files_properties(version.cpp PROPERTIES COMPILE_DEFINITIONS VERSION="${PROJECT_VERSION}")
