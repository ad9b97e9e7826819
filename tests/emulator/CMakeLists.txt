# Objects, so that they stand in for NVIDIA's libraries wherever they come on the linker's line.
add_library(slackness_emulator OBJECT access.cpp arithmetic.cpp control.cpp conversion.cpp
            dense_libraries.cpp grid.cpp launch.cpp memory.cpp parser.cpp profile.cpp runtime.cpp
            sparse_library.cpp streams.cpp)
slackness_own_target(slackness_emulator TOGETHER)
target_include_directories(slackness_emulator SYSTEM PUBLIC ${CUDAToolkit_INCLUDE_DIRS})
target_link_libraries(slackness_emulator PRIVATE slackness_eigen PUBLIC zstd)
target_compile_options(slackness_emulator PRIVATE -O2 -fwrapv -ffp-contract=off -frounding-math)

add_executable(slackness-emulated main.cpp)
slackness_own_target(slackness-emulated)
target_link_libraries(slackness-emulated PRIVATE slackness_cli slackness_gpu_plugin slackness_emulator)
