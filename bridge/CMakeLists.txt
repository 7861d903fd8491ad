add_folder_library(bridge discovery mqtt)
