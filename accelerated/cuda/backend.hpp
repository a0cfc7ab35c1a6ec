// The function that instantiates the CUDA engine's kernels, in a file for each precision.
#pragma once

#include <memory>

#include "accelerated/parallel/mpi_session.hpp"
#include "common/backend/backend.hpp"

namespace lapse::cuda {

std::unique_ptr<Backend> make_single_backend(const Model& model, parallel::RankGrid grid);
std::unique_ptr<Backend> make_double_backend(const Model& model, parallel::RankGrid grid);

}  // namespace lapse::cuda
