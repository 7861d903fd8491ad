add_folder_library(protocol Threads::Threads)
target_include_directories(protocol SYSTEM PUBLIC ${ASIO_INCLUDE_DIR})
embed_files(protocol model_data.inc model/data/*.json)
