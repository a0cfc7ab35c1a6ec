// GCC's OpenMP threads spin for milliseconds at each barrier, which on a busy machine takes the core from the very
// thread that they wait for. The library reads its limit from the environment before main() begins, and has no call to
// change it. So the program starts itself again with a lower limit, before any library has been initialised.
#include <array>
#include <string_view>

#if defined(__linux__) && defined(__GLIBC__)
#include <sys/auxv.h>
#include <unistd.h>

namespace {

/// The user's own choice stands. A tool that preloads a library, as Valgrind does, might lose the process.
bool forbids_restart(std::string_view variable) {
  return variable.starts_with("GOMP_SPINCOUNT=") || variable.starts_with("OMP_WAIT_POLICY=") ||
         variable.starts_with("LD_PRELOAD=");
}

/// Returns if the program cannot or need not start again.
void restart_with_short_spin(int /*argc*/, char** argv, char** environment) {
  std::array<const char*, 4096> variables{"GOMP_SPINCOUNT=1000"};
  for (std::size_t i = 0; environment[i] != nullptr; ++i) {
    if (forbids_restart(environment[i]) || i + 2 == variables.size()) return;
    variables[i + 1] = environment[i];
  }
  if (const bool is_argument_of_loader = getauxval(AT_BASE) == 0; is_argument_of_loader) return;
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the kernel hands over the program's path as a number
  execve(reinterpret_cast<const char*>(getauxval(AT_EXECFN)), argv, const_cast<char* const*>(variables.data()));
}

[[gnu::section(".preinit_array"), gnu::used]] constexpr auto first_of_all = &restart_with_short_spin;

}  // namespace
#endif
