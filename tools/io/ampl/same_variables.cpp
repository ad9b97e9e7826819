#include "tools/io/ampl/same_variables.hpp"

#include <string>
#include <unordered_map>

namespace slackness::io::ampl {
namespace {

void reorder(ModelFile& file, const ModelFile& first) {
  std::unordered_map<std::string_view, std::size_t> place_of;
  for (std::size_t j = 0; j < first.names.variables.size(); ++j)
    place_of[first.names.variables[j]] = j;
  std::vector<std::size_t> places;
  for (const std::string& name : file.names.variables) {
    const auto found = place_of.find(name);
    if (found == place_of.end())
      throw FileError(file.path, "its variables are not those of " +
                                     printable(first.path.string()) + ", among them " +
                                     excerpt(name));
    places.push_back(found->second);
    place_of.erase(found);
  }
  file.content.renumber(places);
  file.names.variables = first.names.variables;
}

}  // namespace

void match_variables(std::vector<ModelFile>& files) {
  const ModelFile& first = files.front();
  for (ModelFile& file : files) {
    if (file.content.structure.variables != first.content.structure.variables)
      throw FileError(file.path, "its variables are not those of " +
                                     printable(first.path.string()) +
                                     "; the files of a batch may differ only in constants");
    if (!file.names.variables.empty() && !first.names.variables.empty()) {
      if (file.names.variables != first.names.variables) reorder(file, first);
    } else if (file.content.nonlinear_variables != first.content.nonlinear_variables) {
      throw FileError(file.path,
                      "its nonlinear variables are not those of " + printable(first.path.string()) +
                          ", so their order may differ; write a .col file with the names beside "
                          "each, in Pyomo with symbolic_solver_labels=True");
    }
  }
}

}  // namespace slackness::io::ampl
