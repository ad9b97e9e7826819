# One set of objects, linked once to the emulator and once to NVIDIA's libraries.
add_library(slackness_engine_tests OBJECT engines_test.cpp in_kernel.cu in_kernel_test.cpp loop_test.cpp)
slackness_own_target(slackness_engine_tests TOGETHER)
target_compile_definitions(slackness_engine_tests PUBLIC SLACKNESS_CUDA)
target_link_libraries(slackness_engine_tests PUBLIC slackness_test_support slackness_gpu_plugin)

add_test_program(emulated_tests compiled_tape_test.cpp costs_test.cpp emulator_test.cpp enqueue_test.cpp probes.cu runtime_test.cpp)
set_source_files_properties(probes.cu PROPERTIES COMPILE_OPTIONS -lineinfo)
target_compile_definitions(emulated_tests PRIVATE SLACKNESS_PTXAS="${CUDAToolkit_BIN_DIR}/ptxas")
target_link_libraries(emulated_tests PRIVATE slackness_engine_tests slackness_gpu_plugin slackness_emulator)
gtest_discover_tests(emulated_tests NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST TEST_PREFIX Emulated.
                     PROPERTIES TIMEOUT 600)

add_test_program(device_tests)
target_link_libraries(device_tests PRIVATE slackness_engine_tests slackness_gpu_plugin slackness_vendor)
add_test(NAME Device.Engines COMMAND device_tests)
set_tests_properties(Device.Engines PROPERTIES SKIP_REGULAR_EXPRESSION "PASSED  \\] 0 tests")

foreach(example gpu_graph gpu_own_kernel gpu_sweep)
  add_test_program(emulated_${example})
  target_link_libraries(emulated_${example} PRIVATE slackness_${example} slackness_emulator)
  add_test(NAME Emulated.Example_${example} COMMAND emulated_${example})
  add_test(NAME Device.Example_${example} COMMAND slackness-${example})
  set_tests_properties(Device.Example_${example} PROPERTIES SKIP_RETURN_CODE 77)
endforeach()

add_test_program(emulated_falling_boxes)
target_link_libraries(emulated_falling_boxes PRIVATE slackness_falling_boxes slackness_emulator)
add_test(NAME Emulated.FallingBoxes COMMAND emulated_falling_boxes gpu-fused 2)

add_test(NAME Emulated.CommandLine COMMAND slackness-emulated solve --model nash --engine gpu-fused)
add_test(NAME Emulated.SelfTest COMMAND slackness-emulated selftest --quick)
add_test(NAME Device.SelfTest COMMAND slackness_program selftest --quick)
function(plant_fault engine kernel)
  set(name Emulated.SelfTestFindsAWrong_${kernel})
  add_test(NAME ${name} COMMAND slackness-emulated selftest --quick --engine ${engine})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT SLACKNESS_EMULATOR_BREAK=${kernel}
                                          PASS_REGULAR_EXPRESSION "self-test FAILED" TIMEOUT 120)
endfunction()
plant_fault(gpu-fused pivot_kernel)
plant_fault(gpu-fused eliminate_in_team)
plant_fault(gpu OneOf)  # the built-in models' F
add_test(NAME Emulated.Info COMMAND slackness-emulated info)
set_tests_properties(Emulated.Info PROPERTIES PASS_REGULAR_EXPRESSION "compute capability 7.5")
add_test(NAME Cli.StartsWithoutTheVendorLibraries
         COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:slackness_program>
                 -P ${CMAKE_CURRENT_SOURCE_DIR}/check_start_up.cmake)

add_test_program(emulated_engines_table)
target_link_libraries(emulated_engines_table PRIVATE slackness_engines_table slackness_emulator)
add_test(NAME Emulated.Benchmark COMMAND emulated_engines_table --sizes 4 --batches 8 --passes 1)
set_tests_properties(Emulated.Benchmark PROPERTIES PASS_REGULAR_EXPRESSION "float, n = 4: the GPU wins")
