add_library(slackness_io STATIC dataset.cpp file.cpp input.cpp npy.cpp siconos.cpp text.cpp)
slackness_own_target(slackness_io)
