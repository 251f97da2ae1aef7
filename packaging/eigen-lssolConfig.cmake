# find_package(eigen-lssol) gives the target eigen-lssol::eigen-lssol, which brings Eigen and the library.
include(CMakeFindDependencyMacro)
if(NOT TARGET Eigen3::Eigen)
  find_dependency(Eigen3 NO_MODULE)
endif()
include("${CMAKE_CURRENT_LIST_DIR}/../LSSOL/LSSOLConfig.cmake")
if(NOT TARGET LSSOL::lssol)
  set(eigen-lssol_FOUND FALSE)
  set(eigen-lssol_NOT_FOUND_MESSAGE "It needs the default build of lssol, and only others are installed.")
  return()
endif()

if(NOT TARGET eigen-lssol::eigen-lssol)
  add_library(eigen-lssol::eigen-lssol INTERFACE IMPORTED)
  set_target_properties(eigen-lssol::eigen-lssol PROPERTIES
    INTERFACE_LINK_LIBRARIES "LSSOL::lssol;Eigen3::Eigen"
    INTERFACE_COMPILE_FEATURES cxx_std_11)
endif()
