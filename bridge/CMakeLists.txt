find_package(SQLiteCpp REQUIRED)

add_folder_library(bridge discovery mqtt SQLiteCpp)
