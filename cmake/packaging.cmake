# What `cmake --install` copies, and the Debian package that adds a service to it.

include(GNUInstallDirs)

set(packaging ${PROJECT_SOURCE_DIR}/packaging)
file(GLOB conf_names CONFIGURE_DEPENDS LIST_DIRECTORIES false
     RELATIVE ${PROJECT_SOURCE_DIR}/conf conf/*)
list(TRANSFORM conf_names PREPEND conf/ OUTPUT_VARIABLE conf_files)

add_custom_target(programs)
foreach(program baton-server batonctl)
  if(TARGET ${program})
    install(TARGETS ${program})
    add_dependencies(programs ${program})
  endif()
endforeach()
# As examples, so that installing again never overwrites an operator's settings.
install(FILES ${conf_files} packaging/baton.service DESTINATION ${CMAKE_INSTALL_DATADIR}/baton)
install(DIRECTORY docs/ TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)

install(FILES ${conf_files} DESTINATION /etc/baton COMPONENT service EXCLUDE_FROM_ALL)
install(FILES packaging/baton.service DESTINATION /lib/systemd/system
        COMPONENT service EXCLUDE_FROM_ALL)

list(TRANSFORM conf_names REPLACE "(.+)" "/etc/baton/\\1\n" OUTPUT_VARIABLE conffiles)
file(WRITE ${PROJECT_BINARY_DIR}/debian/conffiles ${conffiles})

set(CPACK_GENERATOR DEB)
set(CPACK_INSTALL_CMAKE_PROJECTS
    ${PROJECT_BINARY_DIR} baton ALL / ${PROJECT_BINARY_DIR} baton service /)
set(CPACK_PACKAGE_CONTACT "The Baton authors")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Redis-compatible server that hands over its primary role")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Baton speaks the protocol of Redis and reads its configuration and data files.
Its primary role can move to another node without losing a write.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION database)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# libcurl is loaded at run time, where dpkg-shlibdeps cannot see it.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "adduser, libcurl4")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "redis-tools, etcd-server")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA
    ${PROJECT_BINARY_DIR}/debian/conffiles ${packaging}/debian/postinst ${packaging}/debian/prerm
    ${packaging}/debian/postrm)
include(CPack)
