add_layer(daemon PACKAGES libcurl libpq libsystemd LINKS web EXCLUDE main.c)
# libcsv has no pkg-config file.
find_library(CSV_LIBRARY csv REQUIRED)
target_link_libraries(daemon PUBLIC ${CSV_LIBRARY})

# In the order of their names, which is the order in which they are applied.
file(GLOB migrations CONFIGURE_DEPENDS plant/migrations/*.sql)
embed_files(daemon plant_migrations ${migrations})

add_executable(lcmstation main.c)
target_link_libraries(lcmstation daemon)
set_target_properties(lcmstation PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_subdirectory(package)
