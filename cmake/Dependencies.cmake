# The core's three dependencies: the system's if it has them, and else pinned versions.
# Defines slackness_eigen, slackness_xsimd and TBB::tbb, and sets SLACKNESS_FETCHED_TBB.
include(FetchContent)

# With no CMakeLists.txt in that folder, only the files are fetched.
function(slackness_fetch name repository tag)
  message(STATUS "Slackness: ${name} was not found, so ${tag} is fetched")
  FetchContent_Declare(${name} GIT_REPOSITORY ${repository} GIT_TAG ${tag} GIT_SHALLOW ON SOURCE_SUBDIR none)
  FetchContent_MakeAvailable(${name})
  FetchContent_GetProperties(${name} SOURCE_DIR folder)
  set(fetched ${folder} PARENT_SCOPE)
endfunction()

# Defines NAME::NAME, for a library that is all in its folder include/.
function(slackness_find_headers name repository tag)
  find_package(${name} QUIET GLOBAL)
  if(NOT TARGET ${name}::${name})
    slackness_fetch(${name} ${repository} ${tag})
    add_library(${name}::${name} INTERFACE IMPORTED GLOBAL)
    target_include_directories(${name}::${name} INTERFACE ${fetched}/include)
  endif()
endfunction()

# Eigen and xsimd refuse a request for an earlier major version, so none is named.
add_library(slackness_eigen INTERFACE)
if(NOT TARGET Eigen3::Eigen)
  find_package(Eigen3 QUIET NO_MODULE)
endif()
if(TARGET Eigen3::Eigen AND NOT (Eigen3_VERSION AND Eigen3_VERSION VERSION_LESS 3.4))
  target_link_libraries(slackness_eigen INTERFACE Eigen3::Eigen)
else()
  slackness_fetch(eigen https://gitlab.com/libeigen/eigen.git 3.4.0)
  target_include_directories(slackness_eigen SYSTEM INTERFACE ${fetched})
endif()

# Not xsimd's own target: Debian's asks for a library, xtl, that does not exist.
add_library(slackness_xsimd INTERFACE)
find_package(xsimd QUIET)
if(NOT xsimd_FOUND OR xsimd_VERSION VERSION_LESS 8.1)
  slackness_fetch(xsimd https://github.com/xtensor-stack/xsimd.git 8.1.0)
  set(xsimd_INCLUDE_DIRS ${fetched}/include)
endif()
target_include_directories(slackness_xsimd SYSTEM INTERFACE ${xsimd_INCLUDE_DIRS})

set(SLACKNESS_FETCHED_TBB OFF)
if(NOT TARGET TBB::tbb)
  find_package(TBB 2021 QUIET)
endif()
if(NOT TARGET TBB::tbb)
  set(SLACKNESS_FETCHED_TBB ON)
  slackness_fetch(tbb https://github.com/uxlfoundation/oneTBB.git v2021.8.0)
  # Static, so that a wheel or an installation is whole without it.
  block()
    set(CMAKE_POLICY_DEFAULT_CMP0077 NEW)
    set(CMAKE_POLICY_VERSION_MINIMUM 3.5)
    set(BUILD_SHARED_LIBS OFF)
    foreach(switch TBB_TEST TBB_STRICT TBBMALLOC_BUILD TBB_ENABLE_IPO)
      set(${switch} OFF)
    endforeach()
    add_subdirectory(${fetched} ${PROJECT_BINARY_DIR}/tbb EXCLUDE_FROM_ALL SYSTEM)
  endblock()
endif()
