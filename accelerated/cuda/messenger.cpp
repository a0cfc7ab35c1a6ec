#include "accelerated/cuda/messenger.hpp"

#include <algorithm>
#include <cstdlib>
#include <string_view>

#include "common/core/errors.hpp"

// An extension of Open MPI and MPICH. Where the library lacks it, its address is null.
extern "C" [[gnu::weak]] int MPIX_Query_cuda_support();

namespace lapse::cuda {
namespace {

using parallel::Message;

std::string_view variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

/// The same messages, one after another in pinned memory.
std::vector<Message> staged(std::vector<Message> messages, PinnedArray<std::byte>& staging) {
  Index total = 0;
  for (const Message& message : messages) total += std::ssize(message.bytes);
  // Pinning is slow, and the migration's messages grow a little at every step.
  std::byte* index = total > staging.size() ? staging.at_least(total + total / 4) : staging.data();
  for (Message& message : messages) {
    message.bytes = {index, message.bytes.size()};
    index += message.bytes.size();
  }
  return messages;
}

}  // namespace

bool mpi_takes_device_pointers() {
  const std::string_view choice = variable("LAPSE_CUDA_AWARE_MPI");
  if (choice == "0" || choice == "1") return choice == "1";
  if (!choice.empty()) throw InputError("LAPSE_CUDA_AWARE_MPI: must be 0 or 1");
  return variable("MPICH_GPU_SUPPORT_ENABLED") == "1" ||
         (MPIX_Query_cuda_support != nullptr && MPIX_Query_cuda_support() == 1);
}

void Messenger::start(const parallel::MpiCommunicator& ranks, std::vector<Message> sends,
                      std::vector<Message> receives) {
  const auto is_own = [&](const Message& message) { return message.peer == ranks.rank(); };
  if (const auto own = std::find_if(sends.begin(), sends.end(), is_own); own != sends.end()) {
    stream_.copy(std::find_if(receives.begin(), receives.end(), is_own)->bytes.data(), own->bytes.data(),
                 std::ssize(own->bytes));
  }
  std::erase_if(sends, is_own);
  std::erase_if(receives, is_own);

  ranks_ = &ranks;
  receives_ = std::move(receives);
  sends_ = direct_ ? sends : staged(sends, outgoing_);
  for (std::size_t i = 0; !direct_ && i < sends.size(); ++i) {
    stream_.download(sends_[i].bytes.data(), sends[i].bytes.data(), std::ssize(sends[i].bytes));
  }
}

void Messenger::finish() {
  if (sends_.empty() && receives_.empty()) return;
  // MPI knows nothing of streams. After this wait the sends are whole, and nothing reads where the receives land.
  stream_.wait();
  const std::vector<Message> arrivals = direct_ ? receives_ : staged(receives_, incoming_);
  ranks_->exchange(sends_, arrivals);
  for (std::size_t i = 0; !direct_ && i < arrivals.size(); ++i) {
    stream_.upload(receives_[i].bytes.data(), arrivals[i].bytes.data(), std::ssize(arrivals[i].bytes));
  }
}

}  // namespace lapse::cuda
