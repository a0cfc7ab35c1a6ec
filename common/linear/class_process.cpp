#include "common/linear/class_process.hpp"

#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <system_error>
#include <vector>

#include "class_program.hpp"
#include "common/core/installation.hpp"

namespace lapse {
namespace {

constexpr int no_class = 3;  // call_class.py's exit status

/// A file without a name, which unlike a pipe never makes its writer wait.
class Capture {
 public:
  Capture() {
    if (!file_) throw std::system_error(errno, std::generic_category(), "cannot make a temporary file for CLASS");
  }
  [[nodiscard]] int descriptor() const { return fileno(file_.get()); }

  [[nodiscard]] std::string content() const {
    std::string bytes;
    std::array<char, 1 << 16> piece{};
    while (true) {
      const ssize_t count = pread(descriptor(), piece.data(), piece.size(), std::ssize(bytes));
      if (count <= 0) return bytes;
      bytes.append(piece.data(), count);
    }
  }

 private:
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{std::tmpfile(), std::fclose};
};

struct Outcome {
  bool found = false;  ///< both the interpreter and CLASS
  bool succeeded = false;
  std::string text;  ///< the results, or what went wrong
};

/// Without the blank lines around them, and without all but the end of a flood.
std::string last_messages(const std::string& text) {
  constexpr std::size_t most = 4000;
  const std::size_t first = text.find_first_not_of(" \n");
  if (first == std::string::npos) return "";
  const std::size_t length = text.find_last_not_of(" \n") + 1 - first;
  return length <= most ? text.substr(first, length) : "..." + text.substr(first + length - most, most);
}

Outcome run_program(std::vector<std::string> words) {
  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);

  const Capture results;
  const Capture messages;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, results.descriptor(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, messages.descriptor(), STDERR_FILENO);
  pid_t child = 0;
  const int error = posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) return {false, false, std::generic_category().message(error)};

  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  const std::string said = last_messages(messages.content());
  if (WIFSIGNALED(status)) return {true, false, fmt::format("it was ended by signal {}\n{}", WTERMSIG(status), said)};
  if (WEXITSTATUS(status) == 0) return {true, true, results.content()};
  return {WEXITSTATUS(status) != no_class, false,
          said.empty() ? fmt::format("it ended with status {}", WEXITSTATUS(status)) : said};
}

std::vector<std::string> interpreters() {
  const char* chosen = std::getenv("LAPSE_PYTHON");
  if (chosen != nullptr && *chosen != '\0') return {chosen};
  return {(installation_folder() / "lib/lapse/python/bin/python3").string(), "python3"};
}

}  // namespace

std::string_view class_caller() { return class_program; }

std::string_view hmcode_caller() { return hmcode_program; }

std::string run_class(const ClassParameters& parameters, int cores, std::string_view caller) {
  std::string attempts;
  for (const std::string& interpreter : interpreters()) {
    std::vector<std::string> words{interpreter, "-c", std::string(caller), std::to_string(cores)};
    for (const auto& [key, value] : parameters) words.push_back(fmt::format("{}={}", key, value));
    Outcome outcome = run_program(std::move(words));
    if (outcome.succeeded) return std::move(outcome.text);
    if (outcome.found) throw InputError(fmt::format("CLASS failed in {}:\n{}", interpreter, outcome.text));
    attempts += fmt::format("  {}: {}\n", interpreter, outcome.text);
  }
  throw InputError(fmt::format(
      "this run needs CLASS, which was not found:\n{}"
      "Do 'pip install numpy scipy {}' and name that Python in LAPSE_PYTHON; in a checkout, scripts/run is enough.\n"
      "For a machine without CLASS, run 'lapse check' on one that has it and shares the folder LAPSE_CACHE.",
      attempts, class_requirement));
}

}  // namespace lapse
