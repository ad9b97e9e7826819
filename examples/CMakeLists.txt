foreach(example demo market_sweep quick_start)
  add_executable(slackness-${example} ${example}.cpp)
  slackness_own_target(slackness-${example})
  target_link_libraries(slackness-${example} PRIVATE slackness::slackness)
endforeach()

add_library(slackness_falling_boxes OBJECT falling_boxes.cpp)
slackness_own_target(slackness_falling_boxes)
target_link_libraries(slackness_falling_boxes PUBLIC slackness::slackness slackness_eigen)
add_executable(slackness-falling_boxes)
target_link_libraries(slackness-falling_boxes PRIVATE slackness_falling_boxes)

if(SLACKNESS_HAS_CUDA)
  # An application needs only add_executable and slackness::cuda. The objects are apart here so
  # that the tests can also link them to the emulator.
  target_compile_definitions(slackness_falling_boxes PRIVATE SLACKNESS_CUDA)
  target_link_libraries(slackness_falling_boxes PUBLIC slackness_gpu_code)
  target_link_libraries(slackness-falling_boxes PRIVATE slackness::cuda)

  add_library(slackness_gpu_sweep OBJECT gpu_sweep.cu)
  slackness_own_target(slackness_gpu_sweep)
  target_link_libraries(slackness_gpu_sweep PUBLIC slackness_gpu_code)
  target_compile_definitions(slackness_gpu_sweep PRIVATE SLACKNESS_CUDA)

  add_executable(slackness-gpu_sweep)
  target_link_libraries(slackness-gpu_sweep PRIVATE slackness_gpu_sweep slackness::cuda)
endif()
