add_folder_library(installer bridge)
