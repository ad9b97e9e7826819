# Fails if code for a wide instruction set defines a function that other objects could also define,
# since the linker keeps just one of the copies. Takes NM, OBJECTS and the regular expression OWN.
execute_process(COMMAND ${NM} --demangle --defined-only ${OBJECTS}
                OUTPUT_VARIABLE table COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL " W [^\n]*" shared "${table}")
if(NOT shared)
  message(FATAL_ERROR "found no weak symbols at all in ${OBJECTS}")
endif()
list(FILTER shared EXCLUDE REGEX "${OWN}")
if(shared)
  list(JOIN shared "\n" shared)
  message(FATAL_ERROR "these functions do not name their instruction set:\n${shared}")
endif()
