add_library(slackness_job STATIC gpu_plugin.cpp job.cpp run.cpp shapes.cpp sheet_shapes.cpp source.cpp
            source_pieces.cpp)
slackness_own_target(slackness_job TOGETHER)
target_link_libraries(slackness_job PUBLIC slackness_io slackness_models PRIVATE TBB::tbb ${CMAKE_DL_LIBS})

if(SLACKNESS_HAS_CUDA)
  add_library(slackness_gpu_plugin OBJECT gpu_module.cpp)
  slackness_own_target(slackness_gpu_plugin)
  target_link_libraries(slackness_gpu_plugin PUBLIC slackness_gpu_models_double slackness_gpu_models_float)

  add_library(slackness-gpu MODULE)
  target_link_libraries(slackness-gpu PRIVATE slackness_gpu_plugin slackness_vendor)
  target_link_options(slackness-gpu PRIVATE LINKER:--no-undefined)
  slackness_hide_libraries(slackness-gpu)
  set_source_files_properties(gpu_plugin.cpp PROPERTIES COMPILE_DEFINITIONS
                              SLACKNESS_GPU_MODULE="../lib/libslackness-gpu.so")
endif()
