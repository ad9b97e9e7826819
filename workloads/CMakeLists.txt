find_package(Eigen3 3.4 REQUIRED NO_MODULE)

add_library(slackness_workloads STATIC EXCLUDE_FROM_ALL plain.cpp random.cpp workloads.cpp)
slackness_own_target(slackness_workloads)
target_link_libraries(slackness_workloads PUBLIC slackness_cli Eigen3::Eigen)
