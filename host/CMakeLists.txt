set(contact_sources bodies contact_graph contact_solver delassus island island_ladder island_route panel_factors
                    reference_blocks small_islands velocity_newton world world_rows world_sensitivity world_solver)
list(TRANSFORM contact_sources REPLACE ".+" "cpu/contact/\\0.cpp")
set(sparse_sources analysis dense_fallback pivoted_lu scalar_path sparse_backend sparse_check sparse_worker)
list(TRANSFORM sparse_sources REPLACE ".+" "cpu/sparse/\\0.cpp")
add_library(slackness STATIC ${contact_sources} ${sparse_sources}
  api/arithmetic.cpp api/callback.cpp api/check.cpp api/coloured_pattern.cpp api/differentiator.cpp
  api/impulse_memory.cpp api/model.cpp api/names.cpp api/saved_problem.cpp api/solver.cpp
  plan/catalogue.cpp plan/default_ladder.cpp plan/plan.cpp plan/recipes.cpp plan/settings.cpp
  engine/contact_call.cpp engine/histories.cpp engine/size_grouper.cpp engine/validate.cpp
  cpu/arena.cpp cpu/cpu_backend.cpp cpu/cpu_differentiator.cpp
  cpu/instruction_sets.cpp cpu/qp/qp_solver.cpp cpu/reference_algebra.cpp
  cpu/runner.cpp cpu/single_runner.cpp cpu/thread_team.cpp
  tape/compile.cpp tape/cuda_source.cpp tape/functions.cpp tape/graph.cpp tape/machine_code.cpp tape/model.cpp tape/sparse_form.cpp
  tape/spread.cpp tape/tape.cpp system/system.cpp)
add_library(slackness::slackness ALIAS slackness)
slackness_own_target(slackness TOGETHER)
target_compile_features(slackness PUBLIC cxx_std_20)
target_include_directories(slackness PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                            $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(slackness PRIVATE $<BUILD_INTERFACE:slackness_eigen>)
if(SLACKNESS_FETCHED_TBB)
  target_link_libraries(slackness PRIVATE $<BUILD_INTERFACE:TBB::tbb> ${CMAKE_DL_LIBS} -pthread
                        $<INSTALL_INTERFACE:$<INSTALL_PREFIX>/${CMAKE_INSTALL_LIBDIR}/libslackness_tbb.a>)
else()
  target_link_libraries(slackness PRIVATE TBB::tbb)
endif()

add_library(slackness_c SHARED api/c_api.cpp)
add_library(slackness::c ALIAS slackness_c)
slackness_own_target(slackness_c)
set_target_properties(slackness_c PROPERTIES EXPORT_NAME c SOVERSION 0 DEFINE_SYMBOL SLACKNESS_C_EXPORTS
                      CXX_VISIBILITY_PRESET hidden INSTALL_RPATH_USE_LINK_PATH ON
                      EXCLUDE_FROM_ALL $<NOT:$<BOOL:${SLACKNESS_INSTALL}>>)
target_include_directories(slackness_c INTERFACE $<TARGET_PROPERTY:slackness,INTERFACE_INCLUDE_DIRECTORIES>)
target_link_libraries(slackness_c PRIVATE slackness)
slackness_hide_libraries(slackness_c)

# Only our own programs and the Python module make tapes. With their code in objects of its own, an
# installed library needs no asmjit.
set_source_files_properties(tape/machine_code.cpp tape/model.cpp tape/sparse_form.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT WIN32)  # the code has System V's calling convention
  find_package(asmjit QUIET GLOBAL)
endif()
# asmjit renames much between versions, and the Python module needs it position-independent.
if(TARGET asmjit::asmjit AND NOT DEFINED SLACKNESS_ASMJIT_FITS)
  try_compile(SLACKNESS_ASMJIT_FITS ${CMAKE_CURRENT_BINARY_DIR}/asmjit_fits
              ${CMAKE_CURRENT_SOURCE_DIR}/tape/machine_code.cpp CXX_STANDARD 20
              COMPILE_DEFINITIONS -DSLACKNESS_ASMJIT -fPIC -I${PROJECT_SOURCE_DIR} -I${PROJECT_SOURCE_DIR}/include
              LINK_OPTIONS -shared LINK_LIBRARIES asmjit::asmjit)
endif()
if(TARGET asmjit::asmjit AND SLACKNESS_ASMJIT_FITS)
  target_link_libraries(slackness PRIVATE $<BUILD_INTERFACE:asmjit::asmjit>)
  set_source_files_properties(tape/machine_code.cpp PROPERTIES COMPILE_DEFINITIONS SLACKNESS_ASMJIT)
else()
  message(STATUS "Slackness: no asmjit that fits, so traced functions and .nl files are interpreted")
endif()

# Results must not depend on where the compiler chose to fuse, so the kernels say where.
set(arithmetic -ffp-contract=off -fno-math-errno)
if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # On Windows, GCC spills wide registers to a stack that it has aligned to only 16 bytes. A user's
  # functor is such code too.
  set(unaligned -Wa,-muse-unaligned-vector-move)
  list(APPEND arithmetic ${unaligned})
  target_compile_options(slackness INTERFACE $<$<COMPILE_LANGUAGE:CXX>:${unaligned}>)
endif()
target_compile_options(slackness PRIVATE ${arithmetic})

set_source_files_properties(${contact_sources} ${sparse_sources} cpu/reference_algebra.cpp cpu/single_runner.cpp
                            cpu/qp/qp_solver.cpp system/system.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set_source_files_properties(cpu/lane_math.cpp PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)

# The demo leaves unoptimized what it does not run, which is most of the time of a build.
set(quickly $<$<CONFIG:Demo>:-O0>)
set_source_files_properties(${contact_sources} ${sparse_sources} cpu/reference_algebra.cpp cpu/single_runner.cpp
                            tape/machine_code.cpp tape/model.cpp tape/sparse_form.cpp cpu/qp/qp_solver.cpp
                            PROPERTIES COMPILE_OPTIONS ${quickly})

# Optimized even in a debug build: a helper that is not inlined could be shared between sets.
function(add_vector_path set arch)
  # A functor has lanes of every width, so it needs this part of every set.
  add_library(slackness_${set}_math OBJECT cpu/contact/block_algebra.cpp cpu/lane_math.cpp cpu/qp/qp_path.cpp
              cpu/sparse/sparse_path.cpp)
  set(parts math)
  if(set IN_LIST SLACKNESS_INSTRUCTION_SETS)
    string(TOUPPER SLACKNESS_WITH_${set} switch)
    target_compile_definitions(slackness PRIVATE ${switch})
    foreach(real double float)
      add_library(slackness_${set}_${real} OBJECT cpu/route_path.cpp cpu/vector_path.cpp)
      target_compile_definitions(slackness_${set}_${real} PRIVATE SLACKNESS_REAL=${real})
      list(APPEND parts ${real})
    endforeach()
  endif()
  foreach(part ${parts})
    set(target slackness_${set}_${part})
    slackness_own_target(${target})
    target_compile_definitions(${target} PRIVATE SLACKNESS_SET=${set} "SLACKNESS_ARCH=${arch}")
    target_compile_options(${target} PRIVATE ${arithmetic} ${ARGN}
                           "$<$<NOT:$<CONFIG:Sanitize>>:-O2;$<$<CXX_COMPILER_ID:GNU>:-fpeel-loops>>"
                           "$<$<AND:$<CONFIG:Demo>,$<STREQUAL:${part},float>>:-Og;-DSLACKNESS_NO_FLATTEN>")
    # xsimd's exp converts a NaN to an integer, and then discards it.
    target_compile_options(${target} PRIVATE $<$<CONFIG:Sanitize>:-fno-sanitize=float-cast-overflow>)
    target_link_libraries(${target} PRIVATE slackness_xsimd)
    target_sources(slackness PRIVATE $<TARGET_OBJECTS:${target}>)
  endforeach()
endfunction()

# Without a preferred width, GCC copies a register of lanes in pieces.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_vector_path(sse2 xsimd::sse2)
  add_vector_path(avx2 "xsimd::fma3<xsimd::avx2>" -mavx2 -mfma -mprefer-vector-width=256)
  add_vector_path(avx512 xsimd::avx512bw
                  -mavx2 -mfma -mavx512f -mavx512cd -mavx512dq -mavx512vl -mavx512bw -mprefer-vector-width=512)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  add_vector_path(neon xsimd::neon64)
else()
  message(FATAL_ERROR "Slackness needs x86-64 or 64-bit ARM, not ${CMAKE_SYSTEM_PROCESSOR}")
endif()
