include(GNUInstallDirs)

configure_file(projector-bridge.service.in projector-bridge.service @ONLY)
configure_file(projector-bridge.1.in projector-bridge.1 @ONLY)

install(TARGETS projector-bridge)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/projector-bridge.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/projector-bridge.service DESTINATION lib/systemd/system)
install(FILES sysusers.conf DESTINATION lib/sysusers.d RENAME projector-bridge.conf)
install(FILES completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME projector-bridge)
install(FILES projector-bridge.yaml DESTINATION ${CMAKE_INSTALL_DATADIR}/projector-bridge)
install(DIRECTORY blueprints DESTINATION ${CMAKE_INSTALL_DATADIR}/projector-bridge)
install(FILES ${PROJECT_SOURCE_DIR}/README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
# The manual links to these files as examples. The program has its own copy built in.
install(DIRECTORY ${PROJECT_SOURCE_DIR}/protocol/model/data
        DESTINATION ${CMAKE_INSTALL_DOCDIR}/protocol/model)
