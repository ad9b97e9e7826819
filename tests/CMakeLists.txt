if(SLACKNESS_GTEST_SOURCE)  # for a system that has no build of it
  set(INSTALL_GTEST OFF)
  add_subdirectory(${SLACKNESS_GTEST_SOURCE} googletest EXCLUDE_FROM_ALL SYSTEM)
else()
  find_package(GTest REQUIRED)
endif()
include(GoogleTest)

# The tests' own code is not where their time goes, and it compiles much sooner this way.
add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-O1>)

add_library(slackness_test_support STATIC support/contacts.cpp support/kinds.cpp support/solving.cpp
                                          support/structured.cpp support/variants.cpp)
slackness_own_target(slackness_test_support TOGETHER)
target_link_libraries(slackness_test_support PUBLIC $<TARGET_NAME_IF_EXISTS:slackness_cli> slackness_workloads
                                                    GTest::gmock GTest::gtest_main)

function(add_test_program name)
  add_executable(${name} ${ARGN})
  slackness_own_target(${name} TOGETHER)
  target_link_libraries(${name} PRIVATE slackness_test_support)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endfunction()

add_test_program(cpu_tests
  bench/trust_test.cpp
  host/api/api_test.cpp host/api/trace_test.cpp
  host/cpu/independence_test.cpp host/cpu/islands_test.cpp host/cpu/routes_test.cpp
  host/cpu/sparse_test.cpp host/cpu/worlds_test.cpp
  host/engine/sizes_test.cpp host/engine/structured_test.cpp
  host/plan/physics_test.cpp host/plan/success_test.cpp
  host/tape/machine_code_test.cpp
  include/functor_test.cpp include/merit_test.cpp
  kernels/control/units_test.cpp
  kernels/derivatives/derivatives_test.cpp
  kernels/linear/linear_test.cpp
  kernels/methods/friction_test.cpp kernels/methods/least_norm_test.cpp kernels/methods/methods_test.cpp kernels/methods/named_methods_test.cpp
  kernels/sets/sets_test.cpp
  kernels/steps/steps_test.cpp
  kernels/verify/verify_test.cpp)
target_link_libraries(cpu_tests PRIVATE slackness_xsimd)
if(UNIX)  # elsewhere there is only the library
  target_sources(cpu_tests PRIVATE bench/papers_test.cpp support/asl.cpp
    tools/cli/cli_test.cpp tools/cli/contacts_test.cpp tools/cli/released_files_test.cpp
    tools/io/ampl_test.cpp tools/io/fclib_test.cpp tools/io/io_test.cpp tools/io/samples_test.cpp
    tools/io/text_files_test.cpp tools/models/models_test.cpp)
  target_link_libraries(cpu_tests PRIVATE slackness_paper_tables PkgConfig::HDF5 nlohmann_json::nlohmann_json amplsolver)
endif()
set_target_properties(cpu_tests PROPERTIES UNITY_BUILD_BATCH_SIZE 7)  # so that an edit waits for few others
set_source_files_properties(host/cpu/sparse_test.cpp support/asl.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_definitions(cpu_tests PRIVATE SLACKNESS_FUZZ_SAMPLES="${CMAKE_CURRENT_SOURCE_DIR}/fuzz/samples"
                                             SLACKNESS_SAMPLES="${CMAKE_CURRENT_SOURCE_DIR}/samples")
gtest_discover_tests(cpu_tests NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST)

# Only for the lint; fuzz/CMakeLists.txt builds it.
add_library(fuzz_target OBJECT EXCLUDE_FROM_ALL fuzz/fuzz.cpp)
slackness_own_target(fuzz_target)

add_executable(thread_tests host/cpu/threads_test.cpp)
slackness_own_target(thread_tests)
target_link_libraries(thread_tests PRIVATE slackness GTest::gtest_main)
set_target_properties(thread_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_test(NAME Threads COMMAND thread_tests)

add_executable(c_tests host/api/c_api_test.cpp)
slackness_own_target(c_tests)
target_link_libraries(c_tests PRIVATE slackness::c GTest::gmock GTest::gtest_main)
add_test(NAME CApi COMMAND c_tests)

add_test(NAME Example.FromC COMMAND slackness-from_c)
set_tests_properties(Example.FromC PROPERTIES PASS_REGULAR_EXPRESSION "^friction: -0.20 -0.40 -0.50")
add_test(NAME Example.Demo COMMAND slackness-demo)
add_test(NAME Example.FallingBoxes COMMAND slackness-falling_boxes cpu 256)
add_test(NAME Example.MarketSweep COMMAND slackness-market_sweep)
add_test(NAME Example.StandingStack COMMAND slackness-standing_stack)
add_test(NAME Example.QuickStart COMMAND slackness-quick_start)
set_tests_properties(Example.QuickStart PROPERTIES PASS_REGULAR_EXPRESSION "^2.561 2.561\r?\n2.958 0.873\r?\n3.126 0.000")
if(NOT UNIX)
  return()
endif()

# A program of its own, since it replaces malloc.
add_test_program(allocation_tests host/api/allocation_test.cpp support/allocations.cpp)
add_test(NAME Allocation COMMAND allocation_tests)

if(TARGET slackness_sse2_double AND TARGET slackness_avx2_double AND TARGET slackness_avx512_double)
  add_test_program(old_cpu_tests host/cpu/old_cpu_test.cpp)
  find_program(QEMU qemu-x86_64)
  function(test_on_cpu cpu set)
    add_test(NAME OldCpu.${cpu} COMMAND ${QEMU} -cpu ${cpu} $<TARGET_FILE:old_cpu_tests>)
    set_tests_properties(OldCpu.${cpu} PROPERTIES DISABLED $<NOT:$<BOOL:${QEMU}>>
                                                  ENVIRONMENT SLACKNESS_EXPECTED_SET=${set})
  endfunction()
  test_on_cpu(Nehalem sse2)
  test_on_cpu(Haswell avx2)

  function(test_symbols set own)
    set(objects $<TARGET_OBJECTS:slackness_${set}_math> $<TARGET_OBJECTS:slackness_${set}_double>
                $<TARGET_OBJECTS:slackness_${set}_float>)
    add_test(NAME OldCpu.Symbols_${set}
             COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM} "-DOBJECTS=${objects}"
                     "-DOWN=${own}" -P ${CMAKE_CURRENT_SOURCE_DIR}/host/cpu/check_symbols.cmake)
  endfunction()
  test_symbols(avx2 "fma3<xsimd::avx2>|InstructionSet.3|LaneMath<(double, 4|float, 8)>")
  test_symbols(avx512 "xsimd::avx512|InstructionSet.4|LaneMath<(double, 8|float, 16)>")
endif()

function(test_mistake name flag remedy)
  add_test(NAME Mistake.${name} COMMAND ${CMAKE_COMMAND} -DCOMPILER=${CMAKE_CXX_COMPILER} -DFLAG=${flag}
                                        "-DREMEDY=${remedy}" -P ${CMAKE_CURRENT_SOURCE_DIR}/include/check_mistake.cmake)
endfunction()
test_mistake(Cpp17 -std=c++17 "needs C++20")
foreach(name STD_EXP STD_POW)
  test_mistake(${name} -D${name} slackness::exp)
endforeach()
foreach(name BRANCH STD_MAX)
  test_mistake(${name} -D${name} slackness::select)
endforeach()
foreach(name NOT_CONST ONLY_DOUBLES POINTERS)
  test_mistake(${name} -D${name} "void operator()(slackness::Span<const T> x")
endforeach()

# As a user would build it, with none of our flags.
add_executable(fast_math include/mistakes.cpp)
target_compile_options(fast_math PRIVATE -O2 -ffast-math -w)
target_link_options(fast_math PRIVATE -ffast-math)
target_link_libraries(fast_math PRIVATE slackness::slackness)
add_test(NAME Mistake.FastMath COMMAND fast_math)
set(right "4.0000 1.0000 solved invalid_data\n")
set_tests_properties(Mistake.FastMath PROPERTIES PASS_REGULAR_EXPRESSION "^${right}${right}$")

add_test(NAME Layout.RefusesUpwardIncludes
         COMMAND ${CMAKE_COMMAND} -DCHECK=${PROJECT_SOURCE_DIR}/cmake/CheckLayout.cmake
                 -DWORK=${CMAKE_CURRENT_BINARY_DIR}/planted -P ${CMAKE_CURRENT_SOURCE_DIR}/check_layout.cmake)

add_test(NAME Example.ReadmeShowsQuickStart
         COMMAND ${CMAKE_COMMAND} -DREADME=${PROJECT_SOURCE_DIR}/README.md
                 -DEXAMPLE=${PROJECT_SOURCE_DIR}/examples/quick_start.cpp
                 -P ${CMAKE_CURRENT_SOURCE_DIR}/check_readme.cmake)

set(packages ${CMAKE_CURRENT_SOURCE_DIR}/packages.sh ${PROJECT_BINARY_DIR})
if(SLACKNESS_INSTALL)
  add_test(NAME Package.Installed COMMAND ${packages} installed -DWITH_GPU=${SLACKNESS_HAS_CUDA})
endif()
if(SLACKNESS_BUILD_PYTHON)
  find_package(Python REQUIRED)
  add_test(NAME Package.Python COMMAND ${packages} python ${Python_EXECUTABLE})
endif()

if(SLACKNESS_HAS_CUDA)
  add_subdirectory(emulator)
  add_subdirectory(host/gpu)
endif()
if(SLACKNESS_HAS_CUDA AND SLACKNESS_BUILD_PYTHON)
  add_library(emulated_python_gpu MODULE emulator/python_hooks.cpp)
  slackness_own_target(emulated_python_gpu)
  target_link_libraries(emulated_python_gpu PRIVATE slackness_python_gpu slackness_emulator)
  # PyTorch may have loaded the real libraries.
  target_link_options(emulated_python_gpu PRIVATE LINKER:-Bsymbolic)
  set_tests_properties(Package.Python PROPERTIES ENVIRONMENT SLACKNESS_EMULATED_GPU=$<TARGET_FILE:emulated_python_gpu>)
endif()
