// Refuses the formats whose libraries were missing when the program was built.
#include <stdexcept>
#include <string>

#include "tools/io/archive.hpp"
#include "tools/io/fclib.hpp"
#include "tools/io/matlab.hpp"

namespace slackness::io {
namespace {

[[maybe_unused]] std::string built_without(const std::string& library) {
  return "this program was built without " + library +
         "; install that and build it again, or save the arrays as .npy files in a folder";
}

}  // namespace

#ifdef SLACKNESS_WITHOUT_HDF5
Dataset parse_fclib(std::string_view /*bytes*/, TripletRows /*rows*/,
                    std::vector<std::string>* /*warnings*/) {
  throw std::invalid_argument(built_without("HDF5"));
}
#endif

#ifdef SLACKNESS_WITHOUT_MATIO
Dataset parse_matlab(std::string_view /*bytes*/,
                     const std::function<bool(const std::string&, std::size_t)>& /*wanted*/) {
  throw std::invalid_argument(built_without("matio"));
}
#endif

#ifdef SLACKNESS_WITHOUT_ZIP
std::vector<Member> list_archive(const std::filesystem::path& path, const Bytes& /*bytes*/) {
  throw FileError(path, built_without("libzip"));
}
#endif

}  // namespace slackness::io
