# What `cmake --install` puts under the prefix. make-deb adds what belongs in /etc.
set(data ${CMAKE_INSTALL_DATADIR}/lcmstation)
file(GLOB recipes CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/sequences/panels/*.yaml)
file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/daemon/*.example.yaml)

install(TARGETS lcmstation)
install(FILES ${recipes} DESTINATION ${data}/panels)
install(FILES ${examples} DESTINATION ${data})
install(FILES lcmstation.default DESTINATION ${data})
install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs TYPE DOC)
install(FILES completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME lcmstation)

# systemd and udev look in lib, whatever the architecture's own library folder is.
install(FILES 60-lcmstation.rules DESTINATION lib/udev/rules.d)
install(FILES sysusers.conf DESTINATION lib/sysusers.d RENAME lcmstation.conf)
install(FILES tmpfiles.conf DESTINATION lib/tmpfiles.d RENAME lcmstation.conf)

# The prefix is known only at installation, since `cmake --install --prefix` may change it.
install(CODE "
  set(bindir [[${CMAKE_INSTALL_BINDIR}]])
  set(template [[${CMAKE_CURRENT_SOURCE_DIR}/lcmstation.service.in]])
  set(scratch [[${CMAKE_CURRENT_BINARY_DIR}]])")
install(SCRIPT install_unit.cmake)

if(CMAKE_CROSSCOMPILING AND NOT CMAKE_CROSSCOMPILING_EMULATOR)
  message(STATUS "No man page: it is made by running the binary; set CMAKE_CROSSCOMPILING_EMULATOR")
  return()
endif()
add_custom_command(
  OUTPUT lcmstation.1
  COMMAND ${CMAKE_COMMAND} "-DPROGRAM=${CMAKE_CROSSCOMPILING_EMULATOR};$<TARGET_FILE:lcmstation>"
          -DVERSION=${PROJECT_VERSION} -DOUTPUT=lcmstation.1
          -P ${CMAKE_CURRENT_SOURCE_DIR}/man_page.cmake
  DEPENDS lcmstation man_page.cmake lcmstation.1.in
  VERBATIM)
add_custom_target(man_page ALL DEPENDS lcmstation.1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/lcmstation.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
