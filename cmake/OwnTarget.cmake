# The settings of every target that this project builds. None of them reaches a consumer.
function(slackness_own_target target)
  target_compile_features(${target} PRIVATE cxx_std_20)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
  # Files that are compiled together read the large headers once, which halves the build and the lint.
  if(TOGETHER IN_LIST ARGN)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 13)
  endif()
  set(warnings -Wall -Wextra -Wshadow)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    list(APPEND warnings -Wno-restrict)  # it objects to "text" + std::string
  elseif(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    list(APPEND warnings -Wno-dangling-reference)  # it objects to any look-up by a temporary name
  endif()
  if(SLACKNESS_WARNINGS_AS_ERRORS)
    list(APPEND warnings -Werror)
  endif()
  target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:${warnings}>")
  # A parent project's CMAKE_CXX_FLAGS come first, and may hold the opposite.
  target_compile_options(${target} PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-fno-fast-math>)
  set(for_nvcc -Xcompiler=-Wall,-Wextra -Xptxas=--warn-on-spills $<$<NOT:$<CONFIG:Release>>:-lineinfo>)
  # The tests' emulator reads an object's PTX. It knows Zstandard, but not older toolkits' compression.
  if(CUDAToolkit_VERSION VERSION_GREATER_EQUAL 12.8)
    list(APPEND for_nvcc --compress-mode=size)
  elseif(SLACKNESS_BUILD_TESTS)
    list(APPEND for_nvcc --no-compress)
  else()
    list(APPEND for_nvcc -Xfatbin=-compress-all)
  endif()
  if(MAY_SPILL IN_LIST ARGN)
    list(REMOVE_ITEM for_nvcc -Xptxas=--warn-on-spills)
  endif()
  if(SLACKNESS_WARNINGS_AS_ERRORS)
    list(APPEND for_nvcc -Werror=all-warnings -Xcompiler=-Werror)
  endif()
  target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:${for_nvcc}>")
endfunction()

# For a shared library. Others in the process may hold their own Eigen, oneTBB or Slackness.
function(slackness_hide_libraries target)
  target_link_options(${target} PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--exclude-libs,ALL>)
endfunction()
