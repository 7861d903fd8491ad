add_folder_library(discovery config)
embed_files(discovery blueprint_files.inc ${PROJECT_SOURCE_DIR}/packaging/blueprints/*.yaml)
