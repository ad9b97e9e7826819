find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

add_library(slackness_cli STATIC command_line.cpp job.cpp listings.cpp results.cpp run.cpp)
slackness_own_target(slackness_cli)
target_compile_definitions(slackness_cli PRIVATE SLACKNESS_VERSION="${PROJECT_VERSION}")
target_link_libraries(slackness_cli PUBLIC slackness_io slackness_models
                                    PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)

add_executable(slackness_program main.cpp)
slackness_own_target(slackness_program)
set_target_properties(slackness_program PROPERTIES OUTPUT_NAME slackness)
target_link_libraries(slackness_program PRIVATE slackness_cli)
