// Encodings, and whole folders of files: the fuzzers' samples, and public problems.
#include <gmock/gmock.h>

#include "tests/fuzz/parsers.hpp"
#include "tests/support/solving.hpp"
#include "tools/io/input.hpp"
#include "tools/io/matlab_framing.hpp"
#include "tools/io/text.hpp"

namespace slackness::testing {
namespace {

TEST(Text, WideEncodingsBecomeUtf8) {
  using namespace std::string_view_literals;
  const std::string_view utf8 = "a\xC3\xA9\xE2\x82\xAC\xF0\x9F\x98\x80";
  EXPECT_EQ(io::decode("\xFF\xFE\x61\0\xE9\0\xAC\x20\x3D\xD8\0\xDE"sv), utf8);
  EXPECT_EQ(io::decode("\xFE\xFF\0\x61\0\xE9\x20\xAC\xD8\x3D\xDE\0"sv), utf8);
  for (const std::string_view broken : {"\xFF\xFE\x61\0\x3D\xD8\x61\0"sv, "\xFF\xFE\x61\0\x61"sv})
    EXPECT_THAT(error_of([&] { io::decode(broken); }), ::testing::HasSubstr("byte 4"));
}

TEST(Matlab, LengthsThatPromiseTooMuchAreFoundFirst) {
  const std::filesystem::path folder = std::filesystem::path(SLACKNESS_FUZZ_SAMPLES) / "mat";
  EXPECT_FALSE(io::is_well_framed(io::read_file(folder / "bad-long-name.mat")));
  std::string dense = io::read_file(folder / "dense.mat");
  EXPECT_TRUE(io::is_well_framed(dense));
  dense[128 + 8 + 16 + 8 + 3] = 0x7F;  // the first variable's rows
  EXPECT_FALSE(io::is_well_framed(dense));
}

// The fuzzers start from these files. Those named bad-* once did harm, and must be refused.
TEST(Trust, TheFuzzersSamplesAreReadOrRefused) {
  for (const Parser& parser : kParsers) {
    int read = 0;
    for (const std::filesystem::path& file : std::filesystem::directory_iterator(
             std::filesystem::path(SLACKNESS_FUZZ_SAMPLES) / parser.name)) {
      const bool accepted = accepts(parser, io::read_file(file));
      EXPECT_NE(accepted, file.filename().string().starts_with("bad-")) << file;
      read += accepted ? 1 : 0;
    }
    EXPECT_GT(read, 0) << parser.name;
  }
}

TEST(Friction, SolvesThePublicFiles) {
  const auto folder = test_data();
  if (!folder) GTEST_SKIP() << "SLACKNESS_TEST_DATA is not set";
  int files = 0;
  for (const auto& entry : std::filesystem::directory_iterator(*folder / "friction")) {
    if (entry.path().filename() == "LICENSE") continue;
    const Job job = tools::make_job(io::read_input(entry).arrays, nullptr);
    const double tolerance = 1e-8 * std::max(std::ranges::max(job.q), -std::ranges::min(job.q));
    for (const Engine engine : {Engine::cpu, Engine::reference})
      EXPECT_EQ(verified_share(
                    job, solve(job, {.engine = engine, .tolerance = 0, .relative_tolerance = 1e-8}),
                    tolerance),
                1)
          << entry;
    ++files;
  }
  EXPECT_EQ(files, 20);
}

}  // namespace
}  // namespace slackness::testing
