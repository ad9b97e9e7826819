#include <gmock/gmock.h>
#include <hdf5.h>

#include "tests/support/solving.hpp"
#include "tools/io/fclib.hpp"

namespace slackness::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using Contents = std::map<std::string, std::vector<double>>;

// Indices are stored as int32, as FCLIB does.
std::string hdf5_of(const Contents& contents, const std::string& group = "fclib_local") {
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS), links = H5Pcreate(H5P_LINK_CREATE);
  H5Pset_fapl_core(access, 4096, false);
  H5Pset_create_intermediate_group(links, 1);
  const hid_t file = H5Fcreate("in-memory", H5F_ACC_TRUNC, H5P_DEFAULT, access);
  for (const auto& [name, values] : contents) {
    const hsize_t length = values.size();
    const hid_t space = H5Screate_simple(1, &length, nullptr);
    const hid_t type =
        name.ends_with("/x") || name.starts_with("vectors") ? H5T_IEEE_F64LE : H5T_STD_I32LE;
    const hid_t dataset = H5Dcreate2(file, (group + "/" + name).c_str(), type, space, links,
                                     H5P_DEFAULT, H5P_DEFAULT);
    H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data());
    for (const hid_t id : {dataset, space}) H5Idec_ref(id);
  }
  H5Fflush(file, H5F_SCOPE_GLOBAL);
  std::string bytes(static_cast<std::size_t>(H5Fget_file_image(file, nullptr, 0)), '\0');
  H5Fget_file_image(file, bytes.data(), bytes.size());
  for (const hid_t id : {file, access, links}) H5Idec_ref(id);
  return bytes;
}

// The matrix is (1 2 0; 0 3 0; 0 0 4), in compressed rows unless `changes` say otherwise.
Contents problem_with(Contents changes) {
  changes.merge(Contents{{"spacedim", {3}},
                         {"W/m", {3}},
                         {"W/n", {3}},
                         {"W/nz", {-2}},
                         {"W/p", {0, 2, 3, 4}},
                         {"W/i", {0, 1, 1, 2}},
                         {"W/x", {1, 2, 3, 4}},
                         {"vectors/q", {5, 6, 7}},
                         {"vectors/mu", {0.5}}});
  return changes;
}

TEST(Fclib, ReadsAllThreeLayouts) {
  const Contents layouts[] = {{},
                              {{"W/nz", {-1}}, {"W/p", {0, 1, 3, 4}}, {"W/i", {0, 0, 1, 2}}},
                              {{"W/nz", {5}},
                               {"W/p", {2, 0, 0, 1, 2, 9}},
                               {"W/i", {2, 0, 1, 1, 2, 9}},
                               {"W/x", {1, 1, 2, 3, 3, 9}}}};
  for (const Contents& layout : layouts) {
    const io::Dataset arrays = io::parse_fclib(hdf5_of(problem_with(layout)));
    EXPECT_THAT(arrays.at("M").loaded().values, ElementsAre(1, 2, 0, 0, 3, 0, 0, 0, 4));
    EXPECT_THAT(arrays.at("q").values, ElementsAre(5, 6, 7));
    EXPECT_THAT(arrays.at("mu").values, ElementsAre(0.5));
  }
}

TEST(Fclib, WarnsWhereTheOrderOfTripletsMatters) {
  const auto read = [](double below, io::TripletRows rows, std::size_t expected_warnings) {
    const Contents triplets{
        {"W/nz", {3}}, {"W/p", {0, 0, 1}}, {"W/i", {0, 1, 0}}, {"W/x", {1, 2, below}}};
    std::vector<std::string> warnings;
    const io::Dataset arrays = io::parse_fclib(hdf5_of(problem_with(triplets)), rows, &warnings);
    EXPECT_EQ(warnings.size(), expected_warnings);
    return arrays.at("M").loaded().values[1];
  };
  EXPECT_EQ(read(2, io::TripletRows::unstated, 0), 2);
  EXPECT_EQ(read(5, io::TripletRows::unstated, 1), 2);
  EXPECT_EQ(read(5, io::TripletRows::in_p, 0), 2);
  EXPECT_EQ(read(5, io::TripletRows::in_i, 0), 5);
}

// Triplets, with the rows in i as Siconos writes them.
Contents matrix_of(const std::string& name, double rows, double columns, const Numbers& in_rows,
                   const Numbers& in_columns, const Numbers& values) {
  return {{name + "/m", {rows}},
          {name + "/n", {columns}},
          {name + "/nz", {static_cast<double>(values.size())}},
          {name + "/i", in_rows},
          {name + "/p", in_columns},
          {name + "/x", values}};
}

TEST(Fclib, AppendsTheEqualitiesOfALocalProblem) {
  Contents mixed = matrix_of("V", 3, 1, {2}, {0}, {8});
  mixed.merge(matrix_of("R", 1, 1, {0}, {0}, {9}));
  mixed["vectors/s"] = {-1};
  const io::Dataset arrays = io::parse_fclib(hdf5_of(problem_with(mixed)));
  EXPECT_THAT(arrays.at("M").loaded().values,
              ElementsAre(1, 2, 0, 0, 0, 3, 0, 0, 0, 0, 4, 8, 0, 0, 8, 9));
  EXPECT_THAT(arrays.at("q").values, ElementsAre(5, 6, 7, -1));
  EXPECT_EQ(arrays.at("lower").values.back(), -INFINITY);
}

TEST(Fclib, ReadsGlobalProblemsWithEqualitiesOrRolling) {
  Contents global{{"spacedim", {3}},     {"vectors/f", {2, 0, 0, 8}}, {"vectors/w", {1, 1, 1}},
                  {"vectors/mu", {0.5}}, {"vectors/mu_r", {0.1}},     {"vectors/b", {5}}};
  global.merge(matrix_of("M", 4, 4, {0, 1, 2, 3}, {0, 1, 2, 3}, {2, 2, 4, 4}));
  global.merge(matrix_of("H", 4, 3, {3, 0}, {0, 1}, {1, 3}));
  const io::Dataset rolling = io::parse_fclib(hdf5_of(global, "fclib_global_rolling"));
  EXPECT_THAT(rolling.at("J").loaded().values, ElementsAre(0, 0, 0, 1, 3, 0, 0, 0, 0, 0, 0, 0));
  EXPECT_THAT(rolling.at("q").values, ElementsAre(3, 4, 1));
  EXPECT_THAT(rolling.at("kinds").values, ElementsAre(1, 2, 4));
  EXPECT_THAT(rolling.at("mu").values, ElementsAre(0.5, 0.5, 0.1));
  global.merge(matrix_of("G", 4, 1, {3}, {0}, {-1}));
  const io::Dataset mixed = io::parse_fclib(hdf5_of(global, "fclib_global"));
  EXPECT_THAT(mixed.at("q").values, ElementsAre(3, 4, 1, 3));
  EXPECT_THAT(mixed.at("mu").values, ElementsAre(0.5));
}

TEST(Fclib, RefusalsNameTheCause) {
  const auto refusal = [](const std::string& bytes) {
    return error_of([&] { io::parse_fclib(bytes); });
  };
  const auto with = [&](const Contents& changes) {
    return refusal(hdf5_of(problem_with(changes)));
  };
  EXPECT_THAT(with({{"spacedim", {4}}}), HasSubstr("not 2 or 3"));
  EXPECT_THAT(with({{"W/m", {3e6}}}),
              HasSubstr("W/m holds a value that is not a whole number from 3 to 4096"));
  EXPECT_THAT(with({{"W/i", {0, 3, 1, 2}}}), HasSubstr("W/i holds"));
  EXPECT_THAT(with({{"W/p", {0, 3, 2, 4}}}), HasSubstr("W/p holds"));
  EXPECT_THAT(with({{"W/x", {1, 2}}}), HasSubstr("W/x has 2 values instead of 4"));
  EXPECT_THAT(with({{"V/m", {3}}}), HasSubstr("V/n is missing"));
  EXPECT_THAT(refusal(hdf5_of({{"spacedim", {3}}})), HasSubstr("W/m is missing"));
  EXPECT_THAT(refusal(hdf5_of({{"spacedim", {3}}}, "fclib_global")), HasSubstr("H/n is missing"));
  EXPECT_THAT(refusal(hdf5_of(problem_with({})).substr(0, 900)), HasSubstr("damaged"));
  EXPECT_THAT(refusal(""), HasSubstr("not an HDF5 file"));
}

}  // namespace
}  // namespace slackness::testing
