// The lapse program: starts MPI, does one command, and turns failures into exit statuses.
#include "lapse/program.hpp"

#include <fmt/format.h>

#include <exception>
#include <iostream>
#include <new>

#include "accelerated/parallel/world.hpp"
#include "app/commands.hpp"
#include "common/core/errors.hpp"
#include "common/core/together.hpp"
#include "common/settings/guest.hpp"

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
void abort_on_uncaught(const parallel::World& world) {
  static const parallel::World* const running = &world;
  std::set_terminate([] {
    std::cerr << fmt::format("error: rank {}: {}\n", running->team().rank(), describe(std::current_exception()));
    running->abort(failure_status);
  });
}

/// Catches only the failures that all ranks meet together.
int exit_status(int argc, const char* const* argv, const Team& team, Console& console) {
  try {
    Command command;
    together(team, [&] { command = parse_command_line(argc, argv); });
    execute(command, team, console);
    return 0;
  } catch (const InputError& error) {
    console.error(error.what());
    return bad_input_status;
  } catch (const CollectiveError& error) {
    console.error(error.what());
    return failure_status;
  }
}

int run_on_world(int argc, const char* const* argv, std::vector<extension::Offer> offers) {
  const parallel::World world;
  abort_on_uncaught(world);
  set_offers(std::move(offers));
  Console console(world.team());
  if (world.team().size() > 1) return exit_status(argc, argv, world.team(), console);
  try {
    return exit_status(argc, argv, world.team(), console);
  } catch (const std::exception&) {
    console.error(describe(std::current_exception()));
    return failure_status;
  }
}

}  // namespace
}  // namespace lapse::app

int lapse::extension::run_program(int argc, const char* const* argv, std::vector<Offer> offers) {
  return app::run_on_world(argc, argv, std::move(offers));
}
