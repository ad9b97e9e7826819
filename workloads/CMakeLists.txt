find_package(Eigen3 3.4 REQUIRED NO_MODULE)

add_library(slackness_random STATIC families.cpp random.cpp)
slackness_own_target(slackness_random)
target_link_libraries(slackness_random PUBLIC Eigen3::Eigen)

add_library(slackness_workloads STATIC EXCLUDE_FROM_ALL plain.cpp stack.cpp workloads.cpp)
slackness_own_target(slackness_workloads)
target_link_libraries(slackness_workloads PUBLIC slackness_cli slackness_random)
