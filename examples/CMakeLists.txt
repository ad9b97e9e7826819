foreach(example demo quick_start)
  add_executable(slackness-${example} ${example}.cpp)
  slackness_own_target(slackness-${example})
  target_link_libraries(slackness-${example} PRIVATE slackness::slackness)
endforeach()

if(SLACKNESS_HAS_CUDA)
  # An application needs only add_executable and slackness::cuda. The object is apart here so that
  # the tests can also link it to the emulator.
  add_library(slackness_gpu_sweep OBJECT gpu_sweep.cu)
  slackness_own_target(slackness_gpu_sweep)
  target_link_libraries(slackness_gpu_sweep PUBLIC slackness_gpu_code)
  target_compile_definitions(slackness_gpu_sweep PRIVATE SLACKNESS_CUDA)

  add_executable(slackness-gpu_sweep)
  target_link_libraries(slackness-gpu_sweep PRIVATE slackness_gpu_sweep slackness::cuda)
endif()
