find_package(doctest REQUIRED)

add_subdirectory(unit)
