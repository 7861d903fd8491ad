find_package(yaml-cpp REQUIRED GLOBAL)
# Debian 12 names the target yaml-cpp, later releases yaml-cpp::yaml-cpp.
add_folder_library(config protocol $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>)
