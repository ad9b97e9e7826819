add_library(slackness_io STATIC absent.cpp cells.cpp csv.cpp dataset.cpp file.cpp input.cpp matrix_market.cpp
            mechanics.cpp npy.cpp scipy_sparse.cpp siconos.cpp siconos_matrix.cpp sparse_table.cpp text.cpp
            ampl/matching.cpp ampl/models.cpp ampl/nl_file.cpp ampl/pairing.cpp ampl/same_variables.cpp
            ampl/solution.cpp ampl/translation.cpp)
if(UNIX)  # elsewhere, only the library's tests read files
  target_sources(slackness_io PRIVATE output.cpp)
endif()
slackness_own_target(slackness_io TOGETHER)
target_link_libraries(slackness_io PUBLIC slackness PRIVATE slackness_eigen)

find_package(PkgConfig QUIET)
if(PKG_CONFIG_FOUND AND UNIX)
  pkg_search_module(HDF5 QUIET IMPORTED_TARGET GLOBAL hdf5-serial hdf5)
  pkg_check_modules(MATIO QUIET IMPORTED_TARGET GLOBAL matio zlib)
  pkg_check_modules(ZIP QUIET IMPORTED_TARGET GLOBAL libzip)
endif()
# Debian's shared HDF5 loads some thirty more libraries, which would slow down every start.
find_library(HDF5_ARCHIVE libhdf5_serial.a)
find_library(MATIO_ARCHIVE libmatio.a)
if(HDF5_FOUND AND HDF5_ARCHIVE AND (MATIO_ARCHIVE OR NOT MATIO_FOUND))
  set_target_properties(PkgConfig::HDF5 PROPERTIES INTERFACE_LINK_LIBRARIES "${HDF5_ARCHIVE};sz;z")
  if(MATIO_FOUND)
    set_target_properties(PkgConfig::MATIO PROPERTIES INTERFACE_LINK_LIBRARIES "${MATIO_ARCHIVE};${HDF5_ARCHIVE};sz;z")
  endif()
endif()

function(add_format library source files)
  if(${library}_FOUND)
    target_sources(slackness_io PRIVATE ${source})
    target_link_libraries(slackness_io PRIVATE PkgConfig::${library})
  else()
    message(STATUS "Slackness: no ${library} library, so the program will refuse ${files} files")
    target_compile_definitions(slackness_io PRIVATE SLACKNESS_WITHOUT_${library})
  endif()
endfunction()
add_format(MATIO "matlab.cpp;matlab_framing.cpp" .mat)
add_format(HDF5 fclib.cpp FCLIB)
add_format(ZIP archive.cpp .npz)
