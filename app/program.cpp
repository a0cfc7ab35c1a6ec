// The lapse program: starts MPI, does one command, and turns failures into exit statuses.
#include "lapse/program.hpp"

#include <fmt/format.h>

#include <exception>
#include <iostream>
#include <new>

#include "accelerated/parallel/mpi_session.hpp"
#include "app/commands.hpp"
#include "common/core/collective_try.hpp"
#include "common/core/errors.hpp"
#include "common/settings/extension_instance.hpp"

namespace lapse::app {
namespace {

constexpr int failure_status = 1;
constexpr int bad_input_status = 2;

std::string describe(const std::exception_ptr& failure) {
  try {
    if (failure) std::rethrow_exception(failure);
  } catch (const std::bad_alloc&) {
    return "out of memory";
  } catch (const std::exception& error) {
    return error.what();
  } catch (...) {
    return "an exception of unknown type";
  }
  return "the program was terminated";
}

/// An exception that nothing catches ends all ranks from where it was thrown. Catching it would first unwind the
/// stack, through destructors that wait for ranks which know nothing of it.
void abort_on_uncaught(const parallel::MpiSession& session) {
  static const parallel::MpiSession* const running = &session;
  std::set_terminate([] {
    std::cerr << fmt::format("error: rank {}: {}\n", running->comm().rank(), describe(std::current_exception()));
    running->abort(failure_status);
  });
}

/// Catches only the failures that all ranks meet together.
int exit_status(int argc, const char* const* argv, const Communicator& comm, Console& console) {
  try {
    Command command;
    collective_try(comm, [&] { command = parse_command_line(argc, argv); });
    execute(command, comm, console);
    return 0;
  } catch (const InputError& error) {
    console.error(error.what());
    return bad_input_status;
  } catch (const CollectiveError& error) {
    console.error(error.what());
    return failure_status;
  }
}

int run_with_mpi(int argc, const char* const* argv, std::vector<extension::Offer> offers) {
  const parallel::MpiSession session;
  abort_on_uncaught(session);
  set_offers(std::move(offers));
  Console console(session.comm());
  if (session.comm().size() > 1) return exit_status(argc, argv, session.comm(), console);
  try {
    return exit_status(argc, argv, session.comm(), console);
  } catch (const std::exception&) {
    console.error(describe(std::current_exception()));
    return failure_status;
  }
}

}  // namespace
}  // namespace lapse::app

int lapse::extension::run_program(int argc, const char* const* argv, std::vector<Offer> offers) {
  return app::run_with_mpi(argc, argv, std::move(offers));
}
