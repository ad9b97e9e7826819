# Enables CUDA if there is a compiler for it, and sets SLACKNESS_HAS_CUDA.
set(SLACKNESS_HAS_CUDA OFF)
if(NOT SLACKNESS_USE_CUDA)
  return()
endif()
include(CheckLanguage)
check_language(CUDA)
find_package(CUDAToolkit QUIET)
if(NOT CMAKE_CUDA_COMPILER OR NOT CUDAToolkit_FOUND OR CUDAToolkit_VERSION VERSION_LESS 13.0)
  message(STATUS "Slackness: no CUDA 13 toolkit, so no GPU engines")
  return()
endif()

if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  # One PTX serves all five targets and later devices, so the front end runs only once.
  set(CMAKE_CUDA_ARCHITECTURES 75)
  set(more_targets "")
  foreach(target 80 90 100 120)
    string(APPEND more_targets " --generate-code=arch=compute_75,code=sm_${target}")
  endforeach()
endif()
enable_language(CUDA)
string(APPEND CMAKE_CUDA_FLAGS "${more_targets}")

# CMake 3.25.1 does not know that nvcc has C++20, and would silently use C++17.
if(NOT DEFINED CMAKE_CUDA20_STANDARD_COMPILE_OPTION)
  set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
  set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
endif()
set(CMAKE_CUDA_STANDARD 20)
# Each program names its runtime: NVIDIA's, or the tests' emulator.
set(CMAKE_CUDA_RUNTIME_LIBRARY None)
set(SLACKNESS_HAS_CUDA ON)
