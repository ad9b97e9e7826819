find_package(PkgConfig REQUIRED)
pkg_search_module(HDF5 REQUIRED IMPORTED_TARGET GLOBAL hdf5-serial hdf5)
# Debian's shared HDF5 loads some thirty more libraries, which would slow down every start.
find_library(HDF5_ARCHIVE libhdf5_serial.a)
if(HDF5_ARCHIVE)
  set_target_properties(PkgConfig::HDF5 PROPERTIES INTERFACE_LINK_LIBRARIES "${HDF5_ARCHIVE};sz;z")
endif()

add_library(slackness_io STATIC dataset.cpp fclib.cpp file.cpp input.cpp npy.cpp siconos.cpp text.cpp)
slackness_own_target(slackness_io)
target_link_libraries(slackness_io PUBLIC slackness PRIVATE PkgConfig::HDF5)
