#include <gmock/gmock.h>

#include <cstring>
#include <random>

#include "tests/support/solving.hpp"
#include "tools/io/archive.hpp"
#include "tools/io/npy.hpp"
#include "tools/io/siconos.hpp"

namespace slackness::testing {
namespace {

using namespace std::string_literals;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

std::vector<double> npy_values(const char* type, const io::Shape& shape, const std::string& body) {
  return io::parse_npy(io::npy_header(type, shape) + body).values;
}

TEST(Npy, HeaderIsWhatNumpyWrites) {
  const std::string text = "{'descr': '<f8', 'fortran_order': False, 'shape': (3,), }";
  EXPECT_EQ(io::npy_header("<f8", {3}),
            "\x93NUMPY\1\0v\0"s + text + std::string(117 - text.size(), ' ') + '\n');
}

TEST(Npy, ReadsRealTypesInEitherByteOrder) {
  EXPECT_THAT(npy_values("<f8", {}, "\0\0\0\0\0\0\xF8\x3F"s), ElementsAre(1.5));
  EXPECT_THAT(npy_values(">f8", {}, "\x3F\xF8\0\0\0\0\0\0"s), ElementsAre(1.5));
  EXPECT_THAT(npy_values(">f4", {1}, "\xC0\x20\0\0"s), ElementsAre(-2.5));
  EXPECT_THAT(npy_values("<f2", {3}, "\0\xBE\0\x7C\1\0"s), ElementsAre(-1.5, INFINITY, 0x1p-24));
  EXPECT_THAT(npy_values(">i2", {2}, "\xFF\xFE\1\0"s), ElementsAre(-2, 256));
  EXPECT_THAT(npy_values("|b1", {2}, "\1\0"s), ElementsAre(1, 0));
}

TEST(Npy, ReadsFortranOrder) {
  std::string header = io::npy_header("|u1", {2, 3, 2});
  header.replace(header.find("False"), 5, "True ");
  EXPECT_THAT(io::parse_npy(header + "\0\1\2\3\4\5\6\7\10\11\12\13"s).values,
              ElementsAre(0, 6, 2, 8, 4, 10, 1, 7, 3, 9, 5, 11));
}

TEST(Npy, RefusalsNameTheCause) {
  EXPECT_THAT(error_of([] { io::parse_npy("1, 2, 3, 4, 5, 6"); }), HasSubstr("not a .npy file"));
  EXPECT_THAT(error_of([] { npy_values("<c16", {0}, ""); }), HasSubstr("'<c16'"));
  EXPECT_THAT(error_of([] { npy_values("<f8", {2}, "12345678"); }), HasSubstr("holds 1 values"));
  EXPECT_THAT(error_of([] { npy_values("<f8", {1ULL << 32, 1ULL << 32}, ""); }),
              HasSubstr("promises"));
}

TEST(Archive, ALyingDirectoryIsRefusedBeforeUnpacking) {
  const auto refusal = [](std::size_t field, std::uint32_t size) {
    std::string bytes = io::read_file(SLACKNESS_FUZZ_SAMPLES "/npz/packed.npz");
    std::memcpy(&bytes[bytes.find("PK\1\2") + field], &size, sizeof size);
    return error_of([&] { io::list_archive("a.npz", {bytes}).front().load(); });
  };
  constexpr std::size_t kPackedSize = 20, kSize = 24;
  EXPECT_THAT(refusal(kSize, 4000000000), HasSubstr("1100 times its packed size"));
  EXPECT_THAT(refusal(kPackedSize, 4000000000), HasSubstr("promises more than the archive holds"));
}

constexpr const char* kDense = "2\n0\n2\n2\n2 2\n1 3\n+2 4e0\n-5 -6\nand some prose";
constexpr const char* kBlocks =
    "3 1 3 3  2 2 2  1 3  2 3  3 2  0 1 2  0 1  0 7 8  1 9 10  -1 -2 -3";

TEST(Siconos, DenseStorageIsColumnMajor) {
  const io::Dataset arrays = io::parse_siconos(kDense);
  EXPECT_THAT(arrays.at("M").loaded().values, ElementsAre(1, 2, 3, 4));
  EXPECT_THAT(arrays.at("q").values, ElementsAre(-5, -6));
}

TEST(Siconos, BlocksLandWhereTheyBelong) {
  EXPECT_THAT(io::parse_siconos(kBlocks).at("M").loaded().values,
              ElementsAre(7, 8, 0, 0, 0, 9, 0, 0, 10));
}

TEST(Siconos, TellsFrictionFromAnLcpOfSize3) {
  const io::Dataset friction =
      io::parse_siconos("3 1 0 3 3 3 3  1 2 3 4 5 6 7 8 9  -1 0 0  0.3  1");
  EXPECT_THAT(friction.at("M").loaded().values, ElementsAre(1, 4, 7, 2, 5, 8, 3, 6, 9));
  EXPECT_THAT(friction.at("mu").values, ElementsAre(0.3));
  EXPECT_FALSE(io::parse_siconos("3 0 3 3 3 3  1 2 3 4 5 6 7 8 9  -1 0 0").contains("mu"));
}

TEST(Siconos, ReadsWhatWindowsSaves) {
  std::string wide = "\xFF\xFE";
  for (const char letter : std::string(kDense))
    wide += letter == '\n' ? "\r\0\n\0"s : letter + "\0"s;
  for (const std::string& bytes : {wide, "\xEF\xBB\xBF"s.append(kDense)})
    EXPECT_THAT(io::parse_siconos(bytes).at("M").loaded().values, ElementsAre(1, 2, 3, 4));
}

TEST(Siconos, RefusalsNameTheLine) {
  const auto refusal = [](const char* text) { return error_of([&] { io::parse_siconos(text); }); };
  EXPECT_EQ(refusal("1\r\n0 1 1 1 1\r\n2,5 1"), "line 3: expected an entry of M, but found '2,5'");
  EXPECT_THAT(refusal("2 0 2\n3 2 2"), HasSubstr("line 2: expected the matrix's size (2)"));
  EXPECT_THAT(refusal("1 0 1 1 1 1 2.000"), HasSubstr("before an entry of q"));
  EXPECT_THAT(refusal("4000 0 4000 4000 4000 4000 1"), HasSubstr("too short"));
  EXPECT_THAT(refusal("3 1 0 3 3 3 3 1 0 0 0 1 0 0 0 1 -1 0 0"),
              HasSubstr("a friction coefficient"));
  EXPECT_THAT(refusal("\x1B[2J"), HasSubstr("'?[2J'"));
}

TEST(Parsers, DamagedFilesAreRefusedOrReadWhole) {
  std::mt19937 random(1);
  const std::string npy = io::npy_header("<i2", {2, 2}) + "12345678";
  int refused = 0;
  for (int trial = 0; trial < 6000; ++trial) {
    std::string bytes = trial % 2 == 0 ? npy : kBlocks;
    bytes[random() % bytes.size()] = "0123459 ,()'\xFF"[random() % 13];
    if (trial % 5 == 0) bytes.resize(random() % bytes.size());
    try {
      const io::Table table =
          trial % 2 == 0 ? io::parse_npy(bytes) : io::parse_siconos(bytes).at("M").loaded();
      std::size_t count = 1;
      for (const std::size_t length : table.shape) count *= length;
      EXPECT_EQ(table.values.size(), count);
    } catch (const std::invalid_argument&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, 2000);
}

}  // namespace
}  // namespace slackness::testing
