# The object is apart so that the tests can also link it to the emulator.
add_library(slackness_engines_table OBJECT engines_table.cpp)
slackness_own_target(slackness_engines_table)
target_link_libraries(slackness_engines_table PUBLIC slackness_workloads PRIVATE CLI11::CLI11)
set_source_files_properties(engines_table.cpp PROPERTIES COMPILE_OPTIONS -O1)  # it only calls
add_executable(slackness-engines)
target_link_libraries(slackness-engines PRIVATE slackness_engines_table)
if(SLACKNESS_HAS_CUDA)
  target_compile_definitions(slackness_engines_table PRIVATE SLACKNESS_CUDA)
  target_link_libraries(slackness_engines_table PUBLIC slackness_gpu_code)
  target_link_libraries(slackness-engines PRIVATE slackness::cuda)
endif()

add_library(slackness_paper_tables STATIC papers/tables.cpp)
slackness_own_target(slackness_paper_tables)
target_link_libraries(slackness_paper_tables PUBLIC slackness_workloads)
target_compile_definitions(slackness_paper_tables INTERFACE
                           SLACKNESS_EXPECTED_CSV="${CMAKE_CURRENT_SOURCE_DIR}/papers/expected.csv")
add_executable(slackness-papers papers/print_tables.cpp)
slackness_own_target(slackness-papers)
target_link_libraries(slackness-papers PRIVATE slackness_paper_tables)

add_executable(slackness-methods EXCLUDE_FROM_ALL papers/methods_table.cpp)
add_executable(slackness-sizes EXCLUDE_FROM_ALL sizes_table.cpp)
add_executable(slackness-limits EXCLUDE_FROM_ALL limits_table.cpp)
add_executable(slackness-stress EXCLUDE_FROM_ALL stress.cpp)
foreach(program slackness-methods slackness-sizes slackness-limits slackness-stress)
  slackness_own_target(${program})
  target_link_libraries(${program} PRIVATE slackness_workloads)
endforeach()

if(NOT SLACKNESS_BUILD_PEERS)
  return()
endif()
find_package(PkgConfig REQUIRED)
pkg_check_modules(PEERS REQUIRED IMPORTED_TARGET mpi-c petsc bullet-float64 ode openblas)
find_path(SICONOS_INCLUDE SiconosConfig.h PATH_SUFFIXES siconos REQUIRED)
find_library(SICONOS_NUMERICS siconos_numerics REQUIRED)

add_executable(slackness-peers EXCLUDE_FROM_ALL equilibria_table.cpp files_table.cpp measure.cpp peers_table.cpp
               scenes_table.cpp peers/bullet.cpp peers/ode.cpp peers/petsc.cpp peers/petsc_sparse.cpp
               peers/plain.cpp peers/siconos.cpp peers/survey.cpp)
# As a user would compile a loop of their own.
set_source_files_properties(peers/plain.cpp PROPERTIES COMPILE_OPTIONS
                            "-march=native;-fno-math-errno;-fassociative-math;-fno-signed-zeros;-fno-trapping-math")
slackness_own_target(slackness-peers)
target_compile_definitions(slackness-peers PRIVATE OMPI_SKIP_MPICXX)
target_include_directories(slackness-peers SYSTEM PRIVATE ${SICONOS_INCLUDE} ${SICONOS_INCLUDE}/numerics)
target_link_libraries(slackness-peers PRIVATE slackness_workloads CLI11::CLI11 PkgConfig::PEERS
                                              ${SICONOS_NUMERICS})
