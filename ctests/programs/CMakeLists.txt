cmake_minimum_required(VERSION 3.10)
project(callers C CXX)
find_package(LSSOL 0.1.0 REQUIRED)

add_executable(by_target small.c)
target_link_libraries(by_target LSSOL::lssol)

add_executable(by_variables send_option.cpp)
target_include_directories(by_variables PRIVATE ${LSSOL_INCLUDE_DIRS})
target_link_libraries(by_variables ${LSSOL_LIBRARIES})

foreach(build lssol_single lssol64)
  if(TARGET LSSOL::${build})
    add_executable(with_${build} ../../examples/sparse.c)
    target_link_libraries(with_${build} LSSOL::${build})
  endif()
endforeach()
