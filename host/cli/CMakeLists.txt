find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

add_library(slackness_cli STATIC ampl_command.cpp check_command.cpp command_line.cpp gpu_plugin.cpp job.cpp
            listings.cpp outputs.cpp progress.cpp ranks.cpp report.cpp request.cpp result_folder.cpp results.cpp
            run.cpp settle.cpp shapes.cpp solve_command.cpp source.cpp tally.cpp)
slackness_own_target(slackness_cli TOGETHER)
target_compile_definitions(slackness_cli PRIVATE SLACKNESS_VERSION="${PROJECT_VERSION}")
target_link_libraries(slackness_cli PUBLIC slackness_io slackness_models
                                    PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})

# CLI11 is slow to optimize, and gains nothing from it.
set_source_files_properties(command_line.cpp PROPERTIES COMPILE_OPTIONS -O1)

add_executable(slackness_program main.cpp)
slackness_own_target(slackness_program)
set_target_properties(slackness_program PROPERTIES OUTPUT_NAME slackness)
target_link_libraries(slackness_program PRIVATE slackness_cli)

if(SLACKNESS_USE_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX)
endif()
if(SLACKNESS_USE_MPI AND MPI_FOUND)
  add_executable(slackness-mpi mpi_main.cpp)
  slackness_own_target(slackness-mpi)
  target_link_libraries(slackness-mpi PRIVATE slackness_cli MPI::MPI_CXX)
endif()

if(SLACKNESS_HAS_CUDA)
  add_library(slackness_gpu_plugin OBJECT gpu_module.cpp)
  slackness_own_target(slackness_gpu_plugin)
  target_link_libraries(slackness_gpu_plugin PUBLIC slackness_gpu_models_double slackness_gpu_models_float)

  add_library(slackness-gpu MODULE)
  target_link_libraries(slackness-gpu PRIVATE slackness_gpu_plugin slackness_vendor)
  target_link_options(slackness-gpu PRIVATE LINKER:--no-undefined)
  set_source_files_properties(gpu_plugin.cpp PROPERTIES COMPILE_DEFINITIONS
                              SLACKNESS_GPU_MODULE="../lib/libslackness-gpu.so")
endif()
