#include "accelerated/parallel/mpi_session.hpp"

#include <dlfcn.h>
#include <mpi.h>
#include <omp.h>
#ifdef __linux__
#include <sched.h>
#endif

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>
#include <vector>

#include "accelerated/parallel/mpi_communicator.hpp"

namespace lapse::parallel {
namespace {

bool is_set(const char* variable) { return std::getenv(variable) != nullptr; }

/// On its own, Open MPI would start a daemon and probe every network, which takes longer than a small run.
void shorten_lone_start() {
  constexpr std::array launcher_marks{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_STEP_ID", "ALPS_APP_PE"};
  if (std::any_of(launcher_marks.begin(), launcher_marks.end(), is_set)) return;
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self", 0);
  // All lone processes of a user would share one session folder, which each removes from under the others.
  setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
}

/// How many ranks, this one included, may run on some of this rank's cores.
int ranks_sharing_cores(const Communicator& node) {
#ifdef __linux__
  cpu_set_t mine;
  CPU_ZERO(&mine);
  sched_getaffinity(0, sizeof mine, &mine);
  const std::vector<std::byte> masks = node.all_gather(std::as_bytes(std::span(&mine, 1)));
  int sharing = 0;
  for (int rank = 0; rank < node.size(); ++rank) {
    cpu_set_t common;
    std::memcpy(&common, &masks[rank * sizeof common], sizeof common);
    CPU_AND(&common, &common, &mine);
    if (CPU_COUNT(&common) > 0) ++sharing;
  }
  if (sharing > 0) return sharing;
#endif
  return node.size();
}

}  // namespace

MpiSession::MpiSession() {
  shorten_lone_start();
  // The cache misses device memory from a module that is loaded later, and would take it for the host's.
  // A UCX that is loaded already, as with MPICH, has read its variables, and would only warn on standard output.
  if (dlopen("libucs.so.0", RTLD_LAZY | RTLD_NOLOAD) == nullptr) setenv("UCX_MEMTYPE_CACHE", "n", 0);
  int granted = MPI_THREAD_SINGLE;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &granted);
  const int sharing = ranks_sharing_cores(*all_ranks()->on_this_node());
  if (granted < MPI_THREAD_FUNNELED) {
    omp_set_num_threads(1);
  } else if (!is_set("OMP_NUM_THREADS")) {
    omp_set_num_threads(std::max(1, omp_get_num_procs() / sharing));
  }
  comm_ = all_ranks();
}

MpiSession::~MpiSession() {
  comm_.reset();
  MPI_Finalize();
}

void MpiSession::abort(int status) const {
  if (comm_->size() > 1) MPI_Abort(MPI_COMM_WORLD, status);
  std::_Exit(status);
}

}  // namespace lapse::parallel
