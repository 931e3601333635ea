pkg_check_modules(cmocka REQUIRED IMPORTED_TARGET cmocka)

file(GLOB support_sources CONFIGURE_DEPENDS unit/support/*.c)
add_library(test_support STATIC ${support_sources})
target_link_libraries(test_support PUBLIC daemon PkgConfig::cmocka)
target_compile_definitions(test_support PUBLIC SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# unit/LAYER/.../test_NAME.c becomes the program and test LAYER_..._test_NAME.
file(GLOB_RECURSE unit_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/unit
     unit/test_*.c)
foreach(source IN LISTS unit_tests)
  string(REGEX REPLACE "\\.c$" "" name ${source})
  string(REPLACE "/" "_" name ${name})
  add_executable(${name} unit/${source})
  target_link_libraries(${name} test_support)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES TIMEOUT 300)
endforeach()

file(GLOB bus_fault_sources CONFIGURE_DEPENDS unit/sequences/bus_faults/*.c)
target_sources(sequences_test_bus_faults PRIVATE ${bus_fault_sources})
target_link_options(sequences_test_bus_faults PRIVATE LINKER:--wrap=stream_timeout_setting
  LINKER:--wrap=supply_emulator_answer,--wrap=probe_emulator_answer,--wrap=scope_emulator_answer)

# tools/NAME.c becomes the program NAME, which the Python tests drive.
file(GLOB tools CONFIGURE_DEPENDS tools/*.c)
foreach(source IN LISTS tools)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} test_support)
endforeach()

# bench/NAME.c becomes the program bench_NAME, which a benchmark there drives.
file(GLOB probes CONFIGURE_DEPENDS bench/*.c)
add_custom_target(benchmarks)
add_dependencies(benchmarks lcmstation)
foreach(source IN LISTS probes)
  get_filename_component(name ${source} NAME_WE)
  add_executable(bench_${name} ${source})
  target_link_libraries(bench_${name} test_support)
  add_dependencies(benchmarks bench_${name})
endforeach()
target_link_options(bench_edges PRIVATE LINKER:--wrap=clock_spin_until)
target_link_options(bench_rack PRIVATE LINKER:--wrap=bench_wires)

add_library(host_faults MODULE shims/host_faults.c)
target_link_libraries(host_faults ${CMAKE_DL_LIBS})
# It is called before a sanitizer has started.
set_target_properties(host_faults PROPERTIES COMPILE_OPTIONS "-Wall;-Wextra" LINK_OPTIONS "")

# Every build compiles the fuzz targets, so that none can go stale or escape the linter.
file(GLOB fuzz_sources CONFIGURE_DEPENDS fuzz/*.c)
add_library(fuzz_targets OBJECT ${fuzz_sources})
target_link_libraries(fuzz_targets daemon)
if(LCM_FUZZ)
  add_executable(fuzzer)
  target_link_libraries(fuzzer fuzz_targets daemon)
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer
    LINKER:--wrap=tcp_open,--wrap=tcp_is_current,--wrap=serial_open,--wrap=serial_is_current
    LINKER:--wrap=program_run,--wrap=poll,--wrap=clock_real_now
    LINKER:--wrap=modbus_receive_confirmation)
endif()
