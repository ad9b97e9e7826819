add_library(slackness_workloads STATIC EXCLUDE_FROM_ALL direct.cpp farkas.cpp plain.cpp trial.cpp world_trial.cpp worlds.cpp)
slackness_own_target(slackness_workloads)
set_source_files_properties(farkas.cpp trial.cpp PROPERTIES COMPILE_OPTIONS -O1)  # they compile much sooner
target_link_libraries(slackness_workloads PUBLIC slackness_generators)
