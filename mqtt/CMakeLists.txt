find_package(PahoMqttCpp REQUIRED)

add_folder_library(mqtt config)
target_link_libraries(mqtt PRIVATE PahoMqttCpp::paho-mqttpp3 ${CMAKE_DL_LIBS})
