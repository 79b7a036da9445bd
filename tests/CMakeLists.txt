require(check check)

file(GLOB unit_sources CONFIGURE_DEPENDS unit/*.c)
add_executable(unit ${unit_sources})
target_link_libraries(unit PRIVATE client daemon core PkgConfig::check)
target_compile_definitions(unit PRIVATE SOURCE_FOLDER="${PROJECT_SOURCE_DIR}")
target_link_options(unit PRIVATE LINKER:--wrap=calloc,--wrap=realloc)

add_executable(sweeps bench/sweeps.c)
target_link_libraries(sweeps PRIVATE core)
add_executable(p1812 bench/p1812.c)
target_link_libraries(p1812 PRIVATE client core)

# Only compiled, so that the linters know its flags; the install test runs it.
add_library(example OBJECT ../clients/examples/plan_towers.c released/plan_towers.c)
target_include_directories(example PRIVATE ../lib/include)

file(GLOB suites CONFIGURE_DEPENDS unit/*_test.c e2e/test_*.py)
foreach(path IN LISTS suites)
  cmake_path(GET path STEM stem)
  string(REGEX REPLACE "^test_|_test$" "" name ${stem})
  if(path MATCHES "\\.c$")
    add_test(NAME unit.${name} COMMAND ${CMAKE_COMMAND} -E env CK_RUN_SUITE=${name} $<TARGET_FILE:unit>)
  else()
    # Debian's own Python, which sees the packages that apt installs.
    add_test(NAME e2e.${name} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/e2e
             COMMAND ${CMAKE_COMMAND} -E env ROLLOUT_BUILD=${PROJECT_BINARY_DIR} /usr/bin/python3 -B -m unittest ${stem})
  endif()
endforeach()

if(ROLLOUT_SANITIZE MATCHES fuzzer)
  foreach(name framing instance requests table xlsx ods)
    add_executable(fuzz_${name} fuzz/${name}.c)
    target_link_libraries(fuzz_${name} PRIVATE client daemon core -fsanitize=fuzzer)
    add_test(NAME fuzz.${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/fuzz/run.sh ${PROJECT_BINARY_DIR} ${name} 10)
  endforeach()
endif()
