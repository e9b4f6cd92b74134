# baton-server on a disk that tests can break. See faulty_file_system.h.
add_executable(faulty-disk-server main.cc faulty_file_system.cc)
target_link_libraries(faulty-disk-server PRIVATE baton_server)
