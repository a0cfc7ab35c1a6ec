#include "common/run/checkpoint/requests.hpp"

#include <atomic>
#include <chrono>

namespace lapse {
namespace {

constexpr std::array caught{SIGUSR1, SIGTERM};
std::array<std::atomic<bool>, 2> received{};
static_assert(std::atomic<bool>::is_always_lock_free);

void note_signal(int number) { received[number == SIGTERM ? 1 : 0] = true; }

/// A queue's limit counts from the start of the program, and CLASS may have taken a while.
const auto program_start = std::chrono::steady_clock::now();

double seconds_run() { return std::chrono::duration<double>(std::chrono::steady_clock::now() - program_start).count(); }

}  // namespace

CheckpointRequests::CheckpointRequests(const CheckpointSettings& settings) : settings_(settings) {
  struct sigaction action {};
  action.sa_handler = note_signal;
  action.sa_flags = SA_RESTART;
  for (std::size_t i = 0; i < caught.size(); ++i) {
    received[i] = false;
    ::sigaction(caught[i], &action, &earlier_handlers_[i]);
  }
}

CheckpointRequests::~CheckpointRequests() {
  for (std::size_t i = 0; i < caught.size(); ++i) ::sigaction(caught[i], &earlier_handlers_[i], nullptr);
}

CheckpointRequest CheckpointRequests::take(const Communicator& comm) const {
  const auto one_if = [](bool condition) { return condition ? Index{1} : 0; };
  const double now = seconds_run();
  std::array asked{one_if(received[1]), one_if(settings_.wallclock_limit > 0 && now >= settings_.wallclock_limit),
                   one_if(received[0].exchange(false)),
                   one_if(settings_.interval > 0 && now - last_written_ >= settings_.interval)};
  comm.sum(asked);
  if (asked[0] > 0) return {"SIGTERM", true};
  if (asked[1] > 0) return {"the wallclock limit", true};
  if (asked[2] > 0) return {"SIGUSR1"};
  return {asked[3] > 0 ? "the wallclock interval" : ""};
}

void CheckpointRequests::note_written() { last_written_ = seconds_run(); }

}  // namespace lapse
