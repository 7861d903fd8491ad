# Reading the headers takes most of a compiler's time, so several files share one run. A batch is
# small enough to be rebuilt in seconds. The price is that two files of one target must not use the
# same name in their unnamed namespaces.
function(compile_in_batches target size)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${UNITY_BUILD} UNITY_BUILD_BATCH_SIZE ${size})
endfunction()

# Makes one library of every source file in the current folder, main.cpp aside.
function(add_folder_library name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(${name} STATIC ${sources})
  compile_in_batches(${name} 8)
  target_include_directories(${name} PUBLIC ${PROJECT_SOURCE_DIR})
  target_link_libraries(${name} PUBLIC fmt::fmt nlohmann_json::nlohmann_json ${ARGN})
endfunction()

# Compiles text files in: `#include "<output>"` gives one `{"stem", "content"},` for each.
function(embed_files target output pattern)
  file(GLOB files CONFIGURE_DEPENDS ${pattern})
  set(entries "")
  foreach(path IN LISTS files)
    cmake_path(GET path STEM stem)
    file(READ ${path} content)
    string(APPEND entries "{\"${stem}\", R\"embedded(${content})embedded\"},\n")
  endforeach()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
  file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/${output}.new "${entries}")
  file(COPY_FILE ${CMAKE_CURRENT_BINARY_DIR}/${output}.new ${CMAKE_CURRENT_BINARY_DIR}/${output}
       ONLY_IF_DIFFERENT)
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
endfunction()
