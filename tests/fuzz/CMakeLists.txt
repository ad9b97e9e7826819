# A project of its own, for Clang. It takes the parsers' sources, and so needs none of the solver.
cmake_minimum_required(VERSION 3.25)
project(slackness_fuzz LANGUAGES CXX)

cmake_path(SET root NORMALIZE ${PROJECT_SOURCE_DIR}/../..)
file(GLOB_RECURSE parsers ${root}/tools/io/*.cpp ${root}/host/tape/*.cpp)
list(FILTER parsers EXCLUDE REGEX "/(absent|fclib|input|machine_code|model|sparse_form)\\.cpp$")

add_executable(fuzz fuzz.cpp ${parsers} ${root}/host/api/names.cpp ${root}/host/api/saved_problem.cpp
                    ${root}/host/api/arithmetic.cpp ${root}/host/system/system.cpp
                    ${root}/host/api/model.cpp ${root}/host/engine/contact_call.cpp ${root}/host/engine/validate.cpp)
set_target_properties(fuzz PROPERTIES CXX_STANDARD 20 UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 11)
target_include_directories(fuzz PRIVATE ${root} ${root}/include)
set(checks -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_compile_options(fuzz PRIVATE -O1 -g1 -D_GLIBCXX_ASSERTIONS ${checks})
target_link_options(fuzz PRIVATE ${checks})
find_package(Eigen3 REQUIRED)
target_link_libraries(fuzz PRIVATE matio z zip Eigen3::Eigen)
