// A whole batch with its shapes checked. Its large arrays stay in their files, and it hands out
// pieces of them as jobs.
#pragma once

#include <map>
#include <memory>
#include <span>
#include <string>

#include "slackness/options.hpp"
#include "tools/io/ampl/models.hpp"
#include "tools/io/input.hpp"
#include "tools/job/job.hpp"

namespace slackness::tools {

class Source : public Outline {
 public:
  // `model` may be null. Throws std::invalid_argument or io::FileError, naming what is at fault.
  // The options decide whether a sparse LCP has to become a dense one.
  Source(io::Input input, const models::BuiltIn* model, const Options& options = {});
  explicit Source(io::ampl::Models models, const Options& options = {});

  // Each variable that an .nl file fixes gets its start's value instead.
  void vary_fixed();

  // Throws std::invalid_argument unless the batch has contacts.
  void choose_law(FrictionLaw chosen);

  // Reuses the job's memory.
  void load(std::size_t first, std::size_t problems, Job& job) const;
  Job job(std::size_t first, std::size_t problems) const;

  // Of arrays that could have been read in another way.
  const std::vector<std::string>& warnings() const { return warnings_; }
  // Null unless the batch comes from .nl files.
  const io::ampl::Models* ampl() const { return ampl_.get(); }
  // The length of x as the user sees it, which for .nl files is more than n.
  std::size_t width() const { return fields_.at("x0").each; }
  bool is_mixed() const { return fields_.contains("sizes") || fields_.contains("contacts"); }
  std::vector<double> given_point(std::size_t problem) const;
  // Numbers that a job holds for each further problem.
  std::size_t values_per_problem() const;

  std::string variable_name(std::size_t variable) const;
  // The same, for one of the solver's n.
  std::string unknown_name(int unknown) const;
  // Empty unless each problem has a file.
  std::string problem_name(std::size_t problem) const;

 private:
  struct Field {
    io::Table table;
    std::size_t each = 0;
    bool shared = true;
    SharedPattern pattern{};  // if there is one, `table` has just its values

    void read(std::size_t first, std::size_t problems, std::span<double> out) const;
  };

  void take_arrays(io::Dataset arrays, const models::BuiltIn* model);
  void take_saved(const SavedProblem& saved, const models::BuiltIn* model);
  void take_models(io::ampl::Models models);
  void take_starts(io::Input input);
  void add_field(const std::string& name, io::Table table, std::size_t axes);
  void keep_sparse(const std::string& name);
  void take_sparse_m();
  void check_sizes() const;

  void load_field(const std::string& name, std::size_t first, std::size_t problems,
                  std::vector<double>& values) const;
  std::vector<int> whole_numbers(const std::string& name, std::size_t first,
                                 std::size_t problems) const;
  void load_kinds(std::size_t first, Job& job) const;
  void load_parameters(std::size_t first, Job& job) const;
  void load_starts(std::size_t first, Job& job) const;
  static void fix_at_starts(Job& job);

  bool may_be_sparse_;
  bool varies_fixed_ = false;
  std::map<std::string, Field> fields_;
  std::vector<std::string> parameter_fields_;  // a functor gets these, joined
  std::shared_ptr<const io::ampl::Models> ampl_;
  std::vector<std::string> warnings_;
};

}  // namespace slackness::tools
