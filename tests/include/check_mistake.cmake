# Fails unless COMPILER refuses mistakes.cpp under FLAG, in under 60 lines, and its first error holds REMEDY.
execute_process(COMMAND ${COMPILER} -std=c++20 ${FLAG} -fsyntax-only -I${CMAKE_CURRENT_LIST_DIR}/../../include
                        ${CMAKE_CURRENT_LIST_DIR}/mistakes.cpp
                RESULT_VARIABLE failed ERROR_VARIABLE errors)
string(REGEX MATCHALL "\n" lines "${errors}")
list(LENGTH lines count)
string(REGEX MATCH "error: [^\n]*" first "${errors}")
string(FIND "${first}" "${REMEDY}" position)
if(NOT failed OR count GREATER_EQUAL 60 OR position EQUAL -1)
  message(FATAL_ERROR "wanted a short error with '${REMEDY}', and got:\n${errors}")
endif()
