slackness_find_headers(CLI11 https://github.com/CLIUtils/CLI11.git v2.1.2)
slackness_find_headers(nlohmann_json https://github.com/nlohmann/json.git v3.11.2)

add_library(slackness_cli STATIC ampl_command.cpp check_command.cpp command_line.cpp listings.cpp outputs.cpp
            progress.cpp ranks.cpp report.cpp request.cpp result_folder.cpp results.cpp selftest_command.cpp
            solve_command.cpp summary.cpp)
slackness_own_target(slackness_cli TOGETHER)
target_compile_definitions(slackness_cli PRIVATE SLACKNESS_VERSION="${PROJECT_VERSION}")
target_link_libraries(slackness_cli PUBLIC slackness_job PRIVATE slackness_generators CLI11::CLI11 nlohmann_json::nlohmann_json)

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
