foreach(example demo market_sweep quick_start standing_stack)
  add_executable(slackness-${example} ${example}.cpp)
  slackness_own_target(slackness-${example})
  target_link_libraries(slackness-${example} PRIVATE slackness::slackness)
endforeach()
target_compile_options(slackness-demo PRIVATE $<$<CONFIG:Demo>:-O2>)
target_link_libraries(slackness-standing_stack PRIVATE slackness_eigen)

enable_language(C)
add_executable(slackness-from_c from_c.c)
set_target_properties(slackness-from_c PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
target_compile_options(slackness-from_c PRIVATE -Wall -Wextra -Wpedantic $<$<BOOL:${SLACKNESS_WARNINGS_AS_ERRORS}>:-Werror>)
target_link_libraries(slackness-from_c PRIVATE slackness::c)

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

  foreach(example gpu_graph gpu_own_kernel gpu_sweep)
    add_library(slackness_${example} OBJECT ${example}.cu)
    slackness_own_target(slackness_${example})
    target_link_libraries(slackness_${example} PUBLIC slackness_gpu_code)
    target_compile_definitions(slackness_${example} PRIVATE SLACKNESS_CUDA)

    add_executable(slackness-${example})
    target_link_libraries(slackness-${example} PRIVATE slackness_${example} slackness::cuda)
  endforeach()
endif()
