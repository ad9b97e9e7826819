# The engines' code, without the libraries that it calls.
set(kernels ${PROJECT_SOURCE_DIR}/kernels/cuda)
add_library(slackness_gpu_code STATIC capacity.cpp compiled_tape.cpp device.cpp device_memory.cpp fused_plan.cpp
            gpu_backend.cpp nvrtc.cpp ${kernels}/affine.cu ${kernels}/rows.cu ${kernels}/systems.cu)
slackness_own_target(slackness_gpu_code TOGETHER)
target_link_libraries(slackness_gpu_code PUBLIC slackness PRIVATE ${CMAKE_DL_LIBS})
# A functor's kernels are compiled in the user's file, from the headers in kernels/.
target_include_directories(slackness_gpu_code INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>
                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/slackness/internal>)
target_include_directories(slackness_gpu_code SYSTEM PUBLIC "$<BUILD_INTERFACE:${CUDAToolkit_INCLUDE_DIRS}>")

# Thrust sets its own kernels' register limits.
add_library(slackness_compaction OBJECT ${kernels}/compaction.cu)
slackness_own_target(slackness_compaction MAY_SPILL)
target_sources(slackness_gpu_code PRIVATE $<TARGET_OBJECTS:slackness_compaction>)

foreach(real double float)
  add_library(slackness_staged_${real} OBJECT ${kernels}/staged.cu tape.cu)
  slackness_own_target(slackness_staged_${real})
  target_compile_definitions(slackness_staged_${real} PRIVATE SLACKNESS_REAL=${real})
  target_sources(slackness_gpu_code PRIVATE $<TARGET_OBJECTS:slackness_staged_${real}>)
endforeach()

# The PTX that compiled_tape.cpp embeds.
set(ptx_files "")
foreach(real double float)
  set(ptx ${CMAKE_CURRENT_BINARY_DIR}/tape_${real}.ptx)
  set(source ${CMAKE_CURRENT_SOURCE_DIR}/tape_kernels.cu)
  add_custom_command(
    OUTPUT ${ptx} DEPENDS ${source} DEPFILE ${ptx}.d VERBATIM
    COMMAND ${CMAKE_CUDA_COMPILER} "$<$<BOOL:${CMAKE_CUDA_HOST_COMPILER}>:-ccbin=${CMAKE_CUDA_HOST_COMPILER}>"
            -std=c++20 -arch=compute_75 -rdc=true -DNDEBUG -DSLACKNESS_REAL=${real} -I${PROJECT_SOURCE_DIR}
            -I${PROJECT_SOURCE_DIR}/include -MD -MF ${ptx}.d -ptx ${source} -o ${ptx}
    COMMAND_EXPAND_LISTS)
  list(APPEND ptx_files ${ptx})
endforeach()
set_source_files_properties(compiled_tape.cpp PROPERTIES OBJECT_DEPENDS "${ptx_files}"
                            COMPILE_DEFINITIONS SLACKNESS_PTX_FOLDER="${CMAKE_CURRENT_BINARY_DIR}")

add_library(slackness_vendor INTERFACE)
target_link_libraries(slackness_vendor INTERFACE CUDA::cudart CUDA::cublas CUDA::cusolver CUDA::cusparse)

add_library(slackness_cuda INTERFACE)
add_library(slackness::cuda ALIAS slackness_cuda)
set_target_properties(slackness_cuda PROPERTIES EXPORT_NAME cuda)
# CMake 3.25.1 does not know that nvcc has C++20.
target_compile_options(slackness_cuda INTERFACE
                       $<$<AND:$<COMPILE_LANGUAGE:CUDA>,$<VERSION_LESS:${CMAKE_VERSION},3.25.2>>:-std=c++20>)
target_compile_definitions(slackness_cuda INTERFACE SLACKNESS_CUDA)
target_link_libraries(slackness_cuda INTERFACE slackness_gpu_code slackness_vendor)
