# find_package(LSSOL) gives the target LSSOL::lssol, and LSSOL_INCLUDE_DIRS and LSSOL_LIBRARIES.
# Paths are relative to this file, so the installed tree may be moved.
get_filename_component(_lssol_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)

set(LSSOL_INCLUDE_DIRS "${_lssol_prefix}/include")
set(LSSOL_LIBRARIES "${_lssol_prefix}/lib/liblssol.so")

if(NOT TARGET LSSOL::lssol)
  add_library(LSSOL::lssol SHARED IMPORTED)
  set_target_properties(LSSOL::lssol PROPERTIES
    IMPORTED_LOCATION "${_lssol_prefix}/lib/liblssol.so.0"
    IMPORTED_SONAME "liblssol.so.0"
    INTERFACE_INCLUDE_DIRECTORIES "${LSSOL_INCLUDE_DIRS}")
endif()

unset(_lssol_prefix)
