// What each command does.
#pragma once

#include "app/command_line.hpp"
#include "app/console.hpp"

namespace lapse::app {

/// Collective. Failures throw.
void execute(const Command& command, const Communicator& comm, Console& console);

}  // namespace lapse::app
