add_folder_library(discovery config)
embed_files(discovery blueprint_files.inc ${PROJECT_SOURCE_DIR}/packaging/blueprints/*.yaml)
embed_files(discovery node_red_files.inc node_red/*.js*)
