// slackness-mpi: the command line, with a batch's chunks shared among the ranks.
#include <mpi.h>

#include <iostream>
#include <limits>
#include <sstream>

#include "tools/cli/command_line.hpp"

namespace slackness::tools {
namespace {

int rank_in(MPI_Comm group) {
  int rank = 0;
  MPI_Comm_rank(group, &rank);
  return rank;
}

std::size_t size_of(MPI_Comm group) {
  int size = 0;
  MPI_Comm_size(group, &size);
  return static_cast<std::size_t>(size);
}

// MPI counts in ints. `transfer` gets a pointer and a length.
template <class Transfer>
void transfer_in_pieces(std::string& message, const Transfer& transfer) {
  constexpr std::size_t kPiece = std::numeric_limits<int>::max();
  std::size_t length = message.size();
  transfer(&length, static_cast<int>(sizeof length));
  message.resize(length);
  for (std::size_t done = 0; done < length; done += kPiece)
    transfer(&message[done], static_cast<int>(std::min(kPiece, length - done)));
}

// MPI's own handler ends the job on any error.
class MpiRanks final : public Ranks {
 public:
  MpiRanks() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine_);
  }
  MpiRanks(const MpiRanks&) = delete;
  MpiRanks& operator=(const MpiRanks&) = delete;
  ~MpiRanks() override { MPI_Finalize(); }

  std::size_t rank() const override { return static_cast<std::size_t>(rank_in(MPI_COMM_WORLD)); }
  std::size_t size() const override { return size_of(MPI_COMM_WORLD); }
  std::size_t on_this_machine() const override { return size_of(machine_); }
  int rank_on_this_machine() const { return rank_in(machine_); }

  std::vector<std::string> gather(std::string message) const override {
    if (!leads()) {
      transfer_in_pieces(message, [](void* data, int bytes) {
        MPI_Send(data, bytes, MPI_BYTE, 0, 0, MPI_COMM_WORLD);
      });
      return {};
    }
    std::vector<std::string> messages = Ranks::gather(std::move(message));
    for (int from = 1; messages.size() < size(); ++from)
      transfer_in_pieces(messages.emplace_back(), [from](void* data, int bytes) {
        MPI_Recv(data, bytes, MPI_BYTE, from, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
      });
    return messages;
  }

  std::string broadcast(std::string message) const override {
    transfer_in_pieces(message, [](void* data, int bytes) {
      MPI_Bcast(data, bytes, MPI_BYTE, 0, MPI_COMM_WORLD);
    });
    return message;
  }

 private:
  MPI_Comm machine_ = MPI_COMM_NULL;
};

}  // namespace
}  // namespace slackness::tools

int main(int argc, char** argv) {
  using namespace slackness::tools;
  const MpiRanks ranks;
  const GpuLoader load_own_gpu = [&] {
    const GpuPlugin* const plugin = open_gpu_module();
    plugin->take_turn(ranks.rank_on_this_machine());
    return plugin;
  };
  // Rank 0 speaks for all, so that mpirun does not end it early for another's status.
  std::ostringstream unheard;
  if (!ranks.leads()) run_command_line(argc, argv, {unheard, unheard, load_own_gpu, &ranks});
  return ranks.leads() ? run_command_line(argc, argv, {std::cout, std::cerr, load_own_gpu, &ranks})
                       : 0;
}
