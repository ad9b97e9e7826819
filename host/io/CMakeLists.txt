find_package(PkgConfig REQUIRED)
pkg_search_module(HDF5 REQUIRED IMPORTED_TARGET GLOBAL hdf5-serial hdf5)

add_library(slackness_io STATIC dataset.cpp fclib.cpp file.cpp input.cpp npy.cpp siconos.cpp text.cpp)
slackness_own_target(slackness_io)
target_link_libraries(slackness_io PUBLIC slackness PRIVATE PkgConfig::HDF5)
