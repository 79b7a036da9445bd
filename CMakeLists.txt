cmake_minimum_required(VERSION 3.21)
file(STRINGS lib/include/rollout.h version REGEX "define ROLLOUT_VERSION")
string(REGEX MATCH "[0-9.]+" version "${version}")
file(STRINGS lib/include/rollout.h abi REGEX "define ROLLOUT_ABI")
string(REGEX MATCH "[0-9]+" abi "${abi}")
project(rollout VERSION ${version} LANGUAGES C DESCRIPTION "Year-by-year network build schedules with proven lower bounds")

option(ROLLOUT_TESTS "Build the tests" OFF)
option(ROLLOUT_STRICT "Treat warnings as errors" OFF)
set(ROLLOUT_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

set(CMAKE_C_STANDARD 17)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
add_compile_definitions(_GNU_SOURCE)
# A loop that cannot be vectorised, as under a sanitizer, is no fault.
add_compile_options($<$<C_COMPILER_ID:Clang>:-Wno-pass-failed>)
add_compile_options(-fno-math-errno -fopenmp-simd -fstack-protector-strong -ffile-prefix-map=${PROJECT_SOURCE_DIR}/=)
add_link_options(LINKER:--as-needed,-z,relro,-z,now)
if(ROLLOUT_SANITIZE)
  add_compile_options(-fsanitize=${ROLLOUT_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${ROLLOUT_SANITIZE})
endif()

find_package(PkgConfig)
find_package(Threads REQUIRED)
macro(require name)
  pkg_check_modules(${name} QUIET IMPORTED_TARGET ${ARGN})
  if(NOT ${name}_FOUND)
    message(FATAL_ERROR "Cannot find ${ARGN}. On Debian, deploy/install-deps.sh installs all that the build needs.")
  endif()
endmacro()
require(igraph igraph>=0.10)
require(jansson jansson)
require(daemon_libraries libuv sqlite3 openssl libsystemd libnats)
require(client_libraries openssl zlib uchardet expat xlsxwriter libmicrohttpd)
find_library(glpk glpk REQUIRED)

# Members that an initialiser leaves out are zero on purpose.
function(add_sources target)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARGN})
  list(FILTER sources EXCLUDE REGEX "/main\\.c$")
  target_sources(${target} PRIVATE ${sources})
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 -Wvla -Wundef
    -Wno-missing-field-initializers $<$<BOOL:${ROLLOUT_STRICT}>:-Werror>)
endfunction()

# The library's objects. The programs link them directly, as they share its arenas, errors and geometry.
add_library(core OBJECT)
add_sources(core lib/*.c)
target_include_directories(core PUBLIC lib lib/include)
target_link_libraries(core PUBLIC Threads::Threads m PRIVATE PkgConfig::igraph ${glpk})
# Tracing each comparison helps a fuzzer through a parser, but makes the solvers several times slower.
if(ROLLOUT_SANITIZE MATCHES fuzzer)
  target_compile_options(core PRIVATE -fno-sanitize-coverage=trace-cmp)
endif()

add_library(librollout SHARED)
target_link_libraries(librollout PRIVATE core)
set_target_properties(librollout PROPERTIES
  OUTPUT_NAME rollout VERSION ${abi}.${PROJECT_VERSION_MINOR}.${PROJECT_VERSION_PATCH} SOVERSION ${abi})

add_library(proto STATIC)
add_sources(proto proto/*.c)
target_include_directories(proto PUBLIC proto)
target_link_libraries(proto PUBLIC core PkgConfig::jansson)

add_library(daemon STATIC)
add_sources(daemon daemon/*.c)
target_include_directories(daemon PUBLIC daemon)
target_link_libraries(daemon PUBLIC proto PkgConfig::daemon_libraries)

add_library(client STATIC)
add_sources(client clients/commands/*.c clients/import/*.c clients/report/*.c clients/sweep/*.c
            clients/project/*.c clients/remote/*.c clients/terrain/*.c clients/settings/*.c clients/cli/*.c clients/web/*.c)
target_include_directories(client PUBLIC clients)
target_link_libraries(client PUBLIC proto PkgConfig::client_libraries ${CMAKE_DL_LIBS})

# The browser's files become the table of clients/report/assets.h.
file(GLOB assets CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/clients clients/report/page/* clients/web/app/*)
foreach(name IN LISTS assets)
  file(READ clients/${name} bytes HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes ${bytes})
  string(APPEND asset_rows "{\"${name}\", \"${bytes}\"},\n")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS clients/${name})
endforeach()
file(CONFIGURE OUTPUT assets.c CONTENT "#include \"report/assets.h\"\nconst struct asset assets[] = {\n@asset_rows@{0}};\n" @ONLY)
target_sources(client PRIVATE ${PROJECT_BINARY_DIR}/assets.c)
set_source_files_properties(${PROJECT_BINARY_DIR}/assets.c PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings)
# The workspace finds the examples where an installation has them.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/rollout)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/clients/examples ${PROJECT_BINARY_DIR}/share/rollout/examples SYMBOLIC)

function(add_program name folder library)
  add_executable(${name} ${folder}/main.c)
  target_link_libraries(${name} PRIVATE ${library} core)
  get_target_property(warnings ${library} COMPILE_OPTIONS)
  target_compile_options(${name} PRIVATE ${warnings})
endfunction()
add_program(rolloutd daemon daemon)
add_program(rollout clients client)

include(deploy/install.cmake)
if(ROLLOUT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
