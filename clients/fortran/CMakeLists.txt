# tieline::fortran, a part of the package in ../cpp.
if(NOT TARGET tieline::c)
  message(FATAL_ERROR "Configure clients/cpp instead, which builds this folder too.")
endif()

set(modules "${CMAKE_CURRENT_BINARY_DIR}/modules")
set(installed_modules "${CMAKE_INSTALL_INCLUDEDIR}/tieline/fortran")

tieline_add_library(fortran tieline_c_bindings.f90 tieline_shapes.f90 tieline.f90)
set_target_properties(tieline_fortran PROPERTIES Fortran_MODULE_DIRECTORY "${modules}")
target_compile_options(tieline_fortran PRIVATE $<$<Fortran_COMPILER_ID:GNU>:-std=f2018>)
target_include_directories(tieline_fortran PUBLIC
  "$<BUILD_INTERFACE:${modules}>"
  "$<INSTALL_INTERFACE:${installed_modules}>")
target_link_libraries(tieline_fortran PRIVATE tieline::c)
install(DIRECTORY "${modules}/" DESTINATION "${installed_modules}")

if(TIELINE_EXAMPLES)
  add_executable(example_fortran example.f90)
  set_target_properties(example_fortran PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
  target_link_libraries(example_fortran PRIVATE tieline::fortran)
endif()
