find_package(PkgConfig REQUIRED)
pkg_search_module(HDF5 REQUIRED IMPORTED_TARGET GLOBAL hdf5-serial hdf5)
pkg_check_modules(MATIO REQUIRED IMPORTED_TARGET GLOBAL matio)
pkg_check_modules(ZIP REQUIRED IMPORTED_TARGET GLOBAL libzip)
# Debian's shared HDF5 loads some thirty more libraries, which would slow down every start.
find_library(HDF5_ARCHIVE libhdf5_serial.a)
find_library(MATIO_ARCHIVE libmatio.a)
if(HDF5_ARCHIVE AND MATIO_ARCHIVE)
  set_target_properties(PkgConfig::MATIO PROPERTIES INTERFACE_LINK_LIBRARIES "${MATIO_ARCHIVE};${HDF5_ARCHIVE};sz;z")
  set_target_properties(PkgConfig::HDF5 PROPERTIES INTERFACE_LINK_LIBRARIES "${HDF5_ARCHIVE};sz;z")
endif()

add_library(slackness_io STATIC archive.cpp cells.cpp csv.cpp dataset.cpp fclib.cpp file.cpp input.cpp
            matlab.cpp matrix_market.cpp mechanics.cpp npy.cpp output.cpp scipy_sparse.cpp siconos.cpp siconos_matrix.cpp
            sparse_table.cpp text.cpp
            ampl/matching.cpp ampl/models.cpp ampl/nl_file.cpp ampl/pairing.cpp ampl/same_variables.cpp
            ampl/solution.cpp ampl/translation.cpp)
slackness_own_target(slackness_io TOGETHER)
target_link_libraries(slackness_io PUBLIC slackness PRIVATE slackness_eigen PkgConfig::MATIO PkgConfig::HDF5 PkgConfig::ZIP)
