// Forms Delassus' matrix J H^-1 J' by blocks, and exactly symmetric.
#pragma once

#include "host/cpu/contact/bodies.hpp"

namespace slackness::host {

class Delassus {
 public:
  Delassus(int most_rows, int most_panels, Arena& arena);

  void form(const Bodies& bodies, BlockMatrix& m);

 private:
  void copy_with_fill(const Bodies& bodies);

  kernels::Strips y_;
  kernels::Strip* z_;
  int* last_;                // by panel: its last strip
  int *previous_, *owners_;  // by strip: the one before it in its panel, and its block
};

}  // namespace slackness::host
