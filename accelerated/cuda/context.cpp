#include "accelerated/cuda/context.hpp"

#include <stdexcept>

namespace lapse::cuda {

Device::Device(const parallel::MpiCommunicator& ranks) {
  const auto node = ranks.on_this_node();
  int count = 0;
  check(cudaGetDeviceCount(&count), "cudaGetDeviceCount");
  if (count == 0) throw std::runtime_error("there is no CUDA device");
  number = node->rank() % count;
  check(cudaSetDevice(number), "cudaSetDevice");
  cudaDeviceProp properties{};
  check(cudaGetDeviceProperties(&properties, number), "cudaGetDeviceProperties");
  name = properties.name;
  multiprocessors = properties.multiProcessorCount;
  // By identity and not by number, because a launcher may show each rank only its own device.
  const auto own = std::as_bytes(std::span(properties.uuid.bytes));
  const std::vector<std::byte> all = node->all_gather(own);
  for (int rank = 0; rank < node->size(); ++rank) {
    if (std::equal(own.begin(), own.end(), all.begin() + rank * std::ssize(own))) ++ranks_sharing;
  }
}

Context::Context(Index n, parallel::RankGrid grid)
    : domain(n, grid),
      layout(domain.decomposition),
      device(*domain.all),
      messenger(stream),
      sums_(sum_slots),
      host_sums_(sum_slots) {}

double* Context::start_sums() const {
  stream.zero(sums_.data(), sum_slots);
  return sums_.data();
}

std::vector<double> Context::finish_sums(Index count) const {
  stream.download(host_sums_.data(), sums_.data(), count);
  stream.wait();
  return {host_sums_.data(), host_sums_.data() + count};
}

}  // namespace lapse::cuda
