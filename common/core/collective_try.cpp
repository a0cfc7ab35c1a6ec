#include "common/core/collective_try.hpp"

#include <fmt/format.h>

#include <array>
#include <optional>
#include <string>

#include "common/core/errors.hpp"

namespace lapse {
namespace {

struct Failure {
  std::string message;
  bool bad_input = false;
};

std::optional<Failure> attempt(const std::function<void()>& work) {
  try {
    work();
    return std::nullopt;
  } catch (const InputError& error) {
    return Failure{error.what(), true};
  } catch (const std::exception& error) {
    return Failure{error.what(), false};
  }
}

/// The failure of the lowest rank that has one, on every rank.
Failure first_failure(const Communicator& comm, const std::optional<Failure>& own) {
  std::array<Index, 1> failed_below{own ? 1 : 0};
  comm.exclusive_sum(failed_below);
  const bool first = own && failed_below[0] == 0;

  std::string message = first ? own->message : "";
  if (first && comm.rank() > 0) message += fmt::format(" (on rank {}, but not on rank 0)", comm.rank());
  const std::vector<std::byte> bytes = comm.all_gather(std::as_bytes(std::span(message)));
  std::array<Index, 1> bad_input{first && own->bad_input ? 1 : 0};
  comm.sum(bad_input);
  return {std::string(reinterpret_cast<const char*>(bytes.data()), bytes.size()), bad_input[0] != 0};
}

}  // namespace

void collective_try(const Communicator& comm, const std::function<void()>& work) {
  const std::optional<Failure> own = attempt(work);
  std::array<Index, 1> failures{own ? 1 : 0};
  comm.sum(failures);
  if (failures[0] == 0) return;
  const Failure failure = first_failure(comm, own);
  if (failure.bad_input) throw InputError(failure.message);
  throw CollectiveError(failure.message);
}

void on_first_rank(const Communicator& comm, const std::function<void()>& work) {
  collective_try(comm, [&] {
    if (comm.rank() == 0) work();
  });
}

}  // namespace lapse
