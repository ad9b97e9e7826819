// A fixture for tests of the command line.
#pragma once

#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "tests/support/solving.hpp"
#include "tools/cli/command_line.hpp"
#include "tools/io/npy.hpp"

namespace slackness::testing {

namespace fs = std::filesystem;

// Each test runs in a fresh folder, where `in` holds two problems with a shared M.
class Cli : public ::testing::Test {
 protected:
  void SetUp() override {
    std::string name = fs::temp_directory_path() / "slackness-XXXXXX";
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    fs::current_path(folder_ = name);
    save("in/M", {2, 2}, {2, 1, 0, 1});
    save("in/q", {2, 2}, {-4, -2, -4, 2});
  }

  void TearDown() override {
    fs::current_path(before_);
    fs::remove_all(folder_);
  }

  static void save(const std::string& stem, const io::Shape& shape, const Numbers& values) {
    fs::create_directories(fs::path(stem).parent_path());
    std::ofstream(stem + ".npy", std::ios::binary)
        << io::npy_header("<f8", shape)
        << std::string_view(reinterpret_cast<const char*>(values.data()), 8 * values.size());
  }

  static void write(const fs::path& path, std::string_view bytes) {
    if (path.has_parent_path()) fs::create_directories(path.parent_path());
    std::ofstream(path, std::ios::binary) << bytes;
  }

  static io::Table load(const std::string& stem) {
    return io::parse_npy(io::read_file(stem + ".npy"));
  }

  int run(std::vector<const char*> arguments) {
    arguments.insert(arguments.begin(), "slackness");
    std::ostringstream out, errors;
    const int status = tools::run_command_line(static_cast<int>(arguments.size()), arguments.data(),
                                               {out, errors});
    out_ = out.str();
    errors_ = errors.str();
    return status;
  }

  void expect_refusal(std::vector<const char*> arguments, const char* cause) {
    arguments.insert(arguments.end(), {"--out", "new/out"});
    EXPECT_EQ(run(arguments), 2) << cause;
    EXPECT_THAT(errors_, ::testing::HasSubstr(cause));
    EXPECT_EQ(out_, "");
    EXPECT_FALSE(fs::exists("new"));
  }

  fs::path before_ = fs::current_path(), folder_;
  std::string out_, errors_;
};

}  // namespace slackness::testing
