add_library(slackness_generators STATIC stack.cpp workloads.cpp)
slackness_own_target(slackness_generators)
set_source_files_properties(workloads.cpp PROPERTIES COMPILE_OPTIONS -O1)  # it compiles much sooner
target_link_libraries(slackness_generators PUBLIC slackness_job slackness_random)
