find_package(spdlog REQUIRED)
find_library(UTF8PROC_LIBRARY utf8proc REQUIRED)
find_library(CCTZ_LIBRARY cctz REQUIRED)

add_folder_library(base Threads::Threads ${UTF8PROC_LIBRARY} ${CCTZ_LIBRARY})
target_link_libraries(base PRIVATE spdlog::spdlog OpenSSL::SSL)
target_include_directories(base SYSTEM PUBLIC ${ASIO_INCLUDE_DIR})
set_source_files_properties(version.cpp PROPERTIES COMPILE_DEFINITIONS VERSION="${PROJECT_VERSION}")
# Beast makes this file as slow to compile as a whole batch, and slower still with -O2.
set_source_files_properties(net/web_stream.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -Os)
