add_folder_library(installer bridge)
target_link_libraries(installer PRIVATE OpenSSL::SSL)
# Beast makes this file as slow to compile as a whole batch.
set_source_files_properties(web.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
