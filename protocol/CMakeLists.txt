add_folder_library(protocol base)
embed_files(protocol model_data.inc model/data/*.json)
