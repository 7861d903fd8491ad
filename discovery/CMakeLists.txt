add_folder_library(discovery config)
