# Runs at installation: writes the unit with the program's real path.
get_filename_component(prefix "${CMAKE_INSTALL_PREFIX}/" ABSOLUTE)
get_filename_component(program "${bindir}/lcmstation" ABSOLUTE BASE_DIR "${prefix}")
# In a unit, a percent sign begins a specifier.
string(REPLACE "%" "%%" program "${program}")
configure_file("${template}" "${scratch}/lcmstation.service" @ONLY)
file(INSTALL "${scratch}/lcmstation.service" DESTINATION "${prefix}/lib/systemd/system")
# `sudo cmake --install` must not leave a file that its user cannot replace.
file(REMOVE "${scratch}/lcmstation.service")
