# Fails if PROGRAM loads one of NVIDIA's libraries for a small job on the default engine.
execute_process(COMMAND ${CMAKE_COMMAND} -E env LD_DEBUG=files ${PROGRAM} solve --model kojshin
                OUTPUT_QUIET ERROR_VARIABLE loaded COMMAND_ERROR_IS_FATAL ANY)
if(NOT loaded MATCHES "libtbb" OR loaded MATCHES "libcu(da|blas|solver|sparse)")
  message(FATAL_ERROR "the program loaded:\n${loaded}")
endif()
