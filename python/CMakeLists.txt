find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_STRIP_TRAILING_WHITESPACE OUTPUT_VARIABLE nanobind_ROOT)
find_package(nanobind CONFIG REQUIRED)

# nanobind has the stable ABI from Python 3.12.
nanobind_add_module(_core STABLE_ABI NB_SUPPRESS_WARNINGS src/devices.cpp src/impulses.cpp src/library.cpp src/qp.cpp
                    src/solver.cpp src/tape.cpp src/whole_batch.cpp)
slackness_own_target(_core TOGETHER)
target_compile_definitions(_core PRIVATE SLACKNESS_VERSION="${PROJECT_VERSION}")
target_link_libraries(_core PRIVATE slackness TBB::tbb ${CMAKE_DL_LIBS})
slackness_hide_libraries(_core)
set_target_properties(_core slackness_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

set(in_package COMPONENT python EXCLUDE_FROM_ALL)
install(DIRECTORY slackness DESTINATION . ${in_package} PATTERN __pycache__ EXCLUDE)
install(TARGETS _core DESTINATION slackness ${in_package})
install(TARGETS slackness_program DESTINATION slackness/bin ${in_package})
if(SKBUILD)
  install(PROGRAMS launcher.py DESTINATION ${SKBUILD_SCRIPTS_DIR} RENAME slackness ${in_package})
endif()

# The package and the program share one GPU module, with an entry point for each.
if(SLACKNESS_HAS_CUDA)
  add_library(slackness_python_gpu OBJECT src/gpu_module.cpp)
  slackness_own_target(slackness_python_gpu)
  target_link_libraries(slackness_python_gpu PUBLIC slackness_gpu_code)
  target_sources(slackness-gpu PRIVATE $<TARGET_OBJECTS:slackness_python_gpu>)
  # Where NVIDIA's own wheels put the libraries.
  set(nvidia $ORIGIN/../../nvidia)
  set_target_properties(slackness-gpu PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON INSTALL_RPATH
                        "${nvidia}/cu13/lib;${nvidia}/cuda_runtime/lib;${nvidia}/cublas/lib;${nvidia}/cusolver/lib;${nvidia}/cusparse/lib")
  install(TARGETS slackness-gpu DESTINATION slackness/lib ${in_package})
endif()
