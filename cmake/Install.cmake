# The CMake package, and the programs if they are built.
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/slackness)
install(TARGETS slackness slackness_c EXPORT core)
install(EXPORT core NAMESPACE slackness:: DESTINATION ${package_folder})
install(DIRECTORY include/ TYPE INCLUDE)
if(SLACKNESS_FETCHED_TBB)
  install(FILES $<TARGET_FILE:tbb> TYPE LIB RENAME libslackness_tbb.a)
endif()

if(SLACKNESS_HAS_CUDA)
  install(TARGETS slackness_cuda slackness_gpu_code slackness_vendor EXPORT cuda)
  install(EXPORT cuda NAMESPACE slackness:: DESTINATION ${package_folder})
  install(DIRECTORY kernels DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/slackness/internal
          FILES_MATCHING PATTERN *.hpp PATTERN *.cuh)
endif()

configure_file(cmake/slacknessConfig.cmake.in slacknessConfig.cmake @ONLY)
write_basic_package_version_file(slacknessConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/slacknessConfig.cmake ${PROJECT_BINARY_DIR}/slacknessConfigVersion.cmake
        DESTINATION ${package_folder})

foreach(program slackness_program slackness-mpi slackness-gpu)
  if(TARGET ${program})
    set_target_properties(${program} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
    install(TARGETS ${program} LIBRARY DESTINATION lib)  # where the programs look for the GPU module
  endif()
endforeach()
