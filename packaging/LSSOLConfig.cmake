# find_package(LSSOL) gives a target for each build that is installed: LSSOL::lssol, LSSOL::lssol_single,
# LSSOL::lssol64 and LSSOL::lssol_single64. LSSOL_INCLUDE_DIRS and LSSOL_LIBRARIES are those of the first.
# Paths are relative to this file, so the installed tree may be moved.
get_filename_component(_lssol_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)

set(LSSOL_INCLUDE_DIRS "${_lssol_prefix}/include")
if(WIN32)
  set(LSSOL_LIBRARIES "${_lssol_prefix}/lib/liblssol.dll.a")
else()
  set(LSSOL_LIBRARIES "${_lssol_prefix}/lib/liblssol.so")
endif()

# The arguments after the name are the macros that lssol.h needs.
function(_lssol_import name)
  if(TARGET LSSOL::${name} OR NOT EXISTS "${_lssol_prefix}/lib/lib${name}.a")
    return()
  endif()
  set(includes "${LSSOL_INCLUDE_DIRS}")
  if(ARGN)
    # Its own Fortran module must be found before the default build's.
    list(INSERT includes 0 "${LSSOL_INCLUDE_DIRS}/${name}")
  endif()
  add_library(LSSOL::${name} SHARED IMPORTED)
  set_target_properties(LSSOL::${name} PROPERTIES
    INTERFACE_INCLUDE_DIRECTORIES "${includes}"
    INTERFACE_COMPILE_DEFINITIONS "${ARGN}")
  if(WIN32)
    set_target_properties(LSSOL::${name} PROPERTIES
      IMPORTED_LOCATION "${_lssol_prefix}/bin/${name}.dll"
      IMPORTED_IMPLIB "${_lssol_prefix}/lib/lib${name}.dll.a")
  else()
    set_target_properties(LSSOL::${name} PROPERTIES
      IMPORTED_LOCATION "${_lssol_prefix}/lib/lib${name}.so.0"
      IMPORTED_SONAME "lib${name}.so.0")
  endif()
endfunction()

_lssol_import(lssol)
_lssol_import(lssol_single LSSOL_SINGLE)
_lssol_import(lssol64 LSSOL_INT64)
_lssol_import(lssol_single64 LSSOL_SINGLE LSSOL_INT64)
unset(_lssol_prefix)
