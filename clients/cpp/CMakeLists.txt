cmake_minimum_required(VERSION 3.22)

cmake_path(SET repository NORMALIZE "${CMAKE_CURRENT_SOURCE_DIR}/../..")
file(STRINGS "${repository}/pyproject.toml" version REGEX "^version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version}")
project(tieline VERSION ${version} LANGUAGES C CXX)

include(CheckLanguage)
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

check_language(Fortran)
string(COMPARE NOTEQUAL "${CMAKE_Fortran_COMPILER}" NOTFOUND has_fortran)
option(TIELINE_FORTRAN "Build the Fortran module" ${has_fortran})
option(TIELINE_EXAMPLES "Build the examples" ${PROJECT_IS_TOP_LEVEL})
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

# Protobuf has its own package file from version 22. Before that, CMake's module finds it.
find_package(Protobuf CONFIG QUIET)
if(NOT Protobuf_FOUND)
  find_package(Protobuf MODULE REQUIRED)
endif()
find_package(gRPC CONFIG REQUIRED)
find_package(Threads REQUIRED)
find_package(tomlplusplus 3 CONFIG REQUIRED)

add_compile_options(
  "$<$<COMPILE_LANGUAGE:C,CXX>:-Wall;-Wextra>"
  "$<$<COMPILE_LANG_AND_ID:Fortran,GNU>:-Wall;-Wextra>")

# The libraries are shared, so that C and Fortran programs link without knowing of C++ or gRPC.
function(tieline_add_library name)
  add_library(tieline_${name} SHARED ${ARGN})
  add_library(tieline::${name} ALIAS tieline_${name})
  set_target_properties(tieline_${name} PROPERTIES
    EXPORT_NAME ${name}
    INSTALL_RPATH "$ORIGIN"
    VERSION ${PROJECT_VERSION})
  install(TARGETS tieline_${name} EXPORT tieline)
endfunction()

include(cmake/stubs.cmake)

set(headers
  "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>"
  "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")

tieline_add_library(cpp
  src/client.cpp
  src/credentials.cpp
  src/files.cpp
  src/flash_plan.cpp
  src/fluid_file.cpp
  src/grid.cpp
  src/replicas.cpp
  src/status_details.cpp)
target_include_directories(tieline_cpp PUBLIC ${headers})
target_link_libraries(tieline_cpp
  PUBLIC tieline::stubs
  PRIVATE Threads::Threads tomlplusplus::tomlplusplus)
# gRPC's package brings this target if its TLS is the system's OpenSSL.
if(TARGET OpenSSL::Crypto)
  set_source_files_properties(src/credentials.cpp PROPERTIES COMPILE_DEFINITIONS TIELINE_OPENSSL)
  target_link_libraries(tieline_cpp PRIVATE OpenSSL::Crypto)
endif()

tieline_add_library(c src/c_interface.cpp)
target_include_directories(tieline_c PUBLIC ${headers})
target_link_libraries(tieline_c PRIVATE tieline::cpp)
# Only the C interface keeps its ABI between releases. The others are named by the whole version.
set_target_properties(tieline_c PROPERTIES SOVERSION 1)

if(TIELINE_EXAMPLES)
  add_executable(example_cpp examples/flash.cpp)
  target_link_libraries(example_cpp PRIVATE tieline::cpp)
  add_executable(example_c examples/flash.c)
  target_link_libraries(example_c PRIVATE tieline::c)
endif()

if(TIELINE_FORTRAN)
  enable_language(Fortran)
  add_subdirectory(../fortran fortran)
endif()

set(package "${CMAKE_INSTALL_LIBDIR}/cmake/tieline")
configure_file(cmake/tieline-config.cmake.in tieline-config.cmake @ONLY)
write_basic_package_version_file(tieline-config-version.cmake COMPATIBILITY SameMajorVersion)
install(DIRECTORY include/ TYPE INCLUDE)
install(EXPORT tieline NAMESPACE tieline:: FILE tieline-targets.cmake DESTINATION "${package}")
install(FILES
  "${PROJECT_BINARY_DIR}/tieline-config.cmake"
  "${PROJECT_BINARY_DIR}/tieline-config-version.cmake"
  DESTINATION "${package}")
