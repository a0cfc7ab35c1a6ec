// Tests with "Ranks" in their name also run under the MPI launcher.
#include <gtest/gtest.h>

#include "accelerated/parallel/mpi_session.hpp"

int main(int argc, char** argv) {
  const lapse::parallel::MpiSession session;
  testing::InitGoogleTest(&argc, argv);
  return RUN_ALL_TESTS();
}
