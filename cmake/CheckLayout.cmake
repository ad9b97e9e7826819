# Fails if a source file under ROOT lies outside the floors below, or includes a later floor.
#   cmake -DROOT=. -P cmake/CheckLayout.cmake
cmake_minimum_required(VERSION 3.25)

# A floor is a file, or a folder with all that is in it.
set(floors
  include
  kernels/simd kernels/tape kernels/core kernels/sets kernels/linear kernels/steps kernels/verify
  kernels/methods kernels/methods.hpp kernels/sparse kernels/qp kernels/control kernels/derivatives kernels/cuda
  host/system host/engine host/plan host/tape host/cpu host/gpu host/api
  tools/io tools/models tools/job tools/workloads tools/cli
  python bench/workloads bench examples tests)

function(find_floor path result)
  set(number 0)
  foreach(floor IN LISTS floors)
    cmake_path(IS_PREFIX floor ${path} NORMALIZE inside)
    if(inside)
      set(${result} ${number} PARENT_SCOPE)
      return()
    endif()
    math(EXPR number "${number} + 1")
  endforeach()
  set(${result} -1 PARENT_SCOPE)
endfunction()

cmake_path(ABSOLUTE_PATH ROOT NORMALIZE)
set(patterns "")
foreach(floor IN LISTS floors)
  string(REGEX REPLACE "/.*" "" top ${floor})
  list(APPEND patterns ${ROOT}/${top}/*.cpp ${ROOT}/${top}/*.hpp ${ROOT}/${top}/*.cu ${ROOT}/${top}/*.cuh)
endforeach()
list(REMOVE_DUPLICATES patterns)
file(GLOB_RECURSE sources RELATIVE ${ROOT} ${patterns})
if(NOT sources)
  message(FATAL_ERROR "there are no sources under ${ROOT}")
endif()

set(faults "")
foreach(source IN LISTS sources)
  find_floor(${source} own)
  if(own EQUAL -1)
    string(APPEND faults " ${source} is on no floor\n")
    continue()
  endif()
  file(STRINGS ${ROOT}/${source} lines REGEX "^ *# *include")
  foreach(line IN LISTS lines)
    string(REGEX REPLACE "^[^\"<]*[\"<]([^\">]*).*" "\\1" header "${line}")
    # A user's functor is compiled into the GPU's kernels.
    if(source MATCHES "^include/" AND header MATCHES "^kernels/cuda/")
      continue()
    endif()
    find_floor(${header} other)
    if(other GREATER own OR header MATCHES "\\.\\./")
      string(APPEND faults " ${source} must not include ${header}\n")
    endif()
  endforeach()
endforeach()
if(faults)
  message(FATAL_ERROR "${faults}")
endif()
