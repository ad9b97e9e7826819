find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_STRIP_TRAILING_WHITESPACE OUTPUT_VARIABLE nanobind_ROOT)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_core NB_SUPPRESS_WARNINGS src/devices.cpp src/impulses.cpp src/solver.cpp src/tape.cpp
                    src/whole_batch.cpp)
slackness_own_target(_core TOGETHER)
target_compile_definitions(_core PRIVATE SLACKNESS_VERSION="${PROJECT_VERSION}")
target_link_libraries(_core PRIVATE slackness ${CMAKE_DL_LIBS})
set(modules _core)

if(SLACKNESS_HAS_CUDA)
  add_library(slackness_python_gpu OBJECT src/gpu_module.cpp)
  slackness_own_target(slackness_python_gpu)
  target_link_libraries(slackness_python_gpu PUBLIC slackness_gpu_code)

  add_library(slackness-python-gpu MODULE)
  target_link_libraries(slackness-python-gpu PRIVATE slackness_python_gpu slackness_vendor)
  list(APPEND modules slackness-python-gpu)
endif()

# Other extensions in the process may hold their own Eigen or oneTBB.
foreach(module ${modules})
  target_link_options(${module} PRIVATE LINKER:--exclude-libs,ALL)
  set_target_properties(${module} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
endforeach()
install(TARGETS ${modules} DESTINATION slackness COMPONENT python EXCLUDE_FROM_ALL)
install(DIRECTORY slackness DESTINATION . COMPONENT python EXCLUDE_FROM_ALL PATTERN __pycache__ EXCLUDE)
