// Rounds of work and messages, staggered so that one round's messages travel while another round is worked on.
#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <vector>

#include "accelerated/parallel/mpi_communicator.hpp"

namespace lapse::parallel {

class Pipeline {
 public:
  /// `stage(round)` works, and returns the messages that the round's next stage waits for. The last returns null.
  using Stage = std::function<std::unique_ptr<Transfer>(Index)>;

  /// Each stage runs one round behind the one before it, so as many rounds are under way as there are stages, and round
  /// r may use the buffers r modulo that number. The order is fixed, whenever the messages arrive.
  void run(Index rounds, const std::vector<Stage>& stages) {
    const Index depth = std::ssize(stages);
    under_way_.resize(depth);
    for (Index step = 0; step < rounds + depth - 1; ++step) {
      for (Index round = std::min(step, rounds - 1); round >= 0 && step - round < depth; --round) {
        std::unique_ptr<Transfer>& transfer = under_way_[round % depth];
        if (transfer) transfer->wait();
        transfer = stages[step - round](round);
      }
    }
  }

  /// For the stages to call often, from any thread. Only the main one enters MPI.
  void advance(int thread) {
    if (thread != 0) return;
    for (const auto& transfer : under_way_) {
      if (transfer) transfer->advance();
    }
  }

 private:
  std::vector<std::unique_ptr<Transfer>> under_way_;
};

}  // namespace lapse::parallel
