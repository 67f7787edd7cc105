# The programs that the tests run. They find the installed package, as a simulator would.
cmake_minimum_required(VERSION 3.22)
project(tieline_drivers LANGUAGES C CXX Fortran)

find_package(tieline 0.1 REQUIRED)
find_package(Threads REQUIRED)
find_package(tomlplusplus REQUIRED)
add_compile_options(-Wall -Wextra -Werror -g)

foreach(name flash calls)
  add_executable(${name}_cpp ${name}.cpp)
  target_link_libraries(${name}_cpp PRIVATE tieline::cpp)
endforeach()

foreach(name flash shapes)
  add_executable(${name}_fortran ${name}.f90)
  target_compile_options(${name}_fortran PRIVATE -std=f2018 -fcheck=bounds,pointer)
  target_link_libraries(${name}_fortran PRIVATE tieline::fortran)
endforeach()

# The C programs run on a copy of the whole client that is built with the sanitizers.
file(GLOB sources CONFIGURE_DEPENDS ../../../clients/cpp/src/*.cpp)
set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
add_library(sanitized SHARED ${sources})
target_compile_options(sanitized PUBLIC ${sanitizers})
target_link_options(sanitized PUBLIC ${sanitizers})
target_include_directories(sanitized PUBLIC ../../../clients/cpp/include)
target_compile_definitions(sanitized PRIVATE TIELINE_OPENSSL)
target_link_libraries(sanitized
  PRIVATE tieline::stubs OpenSSL::Crypto Threads::Threads tomlplusplus::tomlplusplus)

foreach(name flash misuse)
  add_executable(${name}_c ${name}.c)
  target_compile_options(${name}_c PRIVATE -std=c99 -pedantic)
  target_link_libraries(${name}_c PRIVATE sanitized)
endforeach()
