#include <gtest/gtest.h>

#include <numeric>
#include <string>

#include "accelerated/parallel/mpi_communicator.hpp"
#include "accelerated/parallel/pipeline.hpp"
#include "accelerated/parallel/threads.hpp"

namespace lapse::parallel {
namespace {

/// So small that everything below travels in several pieces, as messages above 2 GB do.
constexpr Index tiny_piece = 5;

TEST(Ranks, DeliverListsOfAnyLengthInRankOrder) {
  const auto ranks = all_ranks(tiny_piece);
  const auto list = [](int from, int to) { return std::vector<Index>((from + 2 * to + 1) % 4, 100 * from + to); };
  std::vector<std::vector<Index>> lists;
  std::vector<Index> expected;
  for (int peer = 0; peer < ranks->size(); ++peer) {
    lists.push_back(list(ranks->rank(), peer));
    for (const Index value : list(peer, ranks->rank())) expected.push_back(value);
  }
  EXPECT_EQ(ranks->all_to_all_joined(lists), expected);
}

TEST(Ranks, SumCountsBeyond32Bits) {
  const auto ranks = all_ranks(tiny_piece);
  constexpr Index large = Index{1} << 40;
  std::vector<Index> total(12, large);
  std::vector<Index> below(12, large);
  ranks->sum(total);
  ranks->exclusive_sum(below);
  EXPECT_EQ(total, std::vector<Index>(12, large * ranks->size()));
  EXPECT_EQ(below, std::vector<Index>(12, large * ranks->rank()));
}

TEST(Ranks, KeepTransfersApartAndCountWhatGoesToOthers) {
  const auto all = all_ranks(tiny_piece);
  const auto ranks = all->split(0);
  const int next = (ranks->rank() + 1) % ranks->size();
  const int previous = (ranks->rank() + ranks->size() - 1) % ranks->size();
  std::array<Index, 2> out{ranks->rank(), 100 + ranks->rank()};
  std::array<Index, 2> in{-1, -1};
  const auto start = [&](int i) {
    return ranks->start(std::array{Message(next, &out[i], 1)}, std::array{Message(previous, &in[i], 1)});
  };
  const auto first = start(0);
  const auto second = start(1);
  second->advance();
  second->wait();
  first->wait();
  EXPECT_EQ(in, (std::array<Index, 2>{previous, 100 + previous}));
  EXPECT_EQ(all->sent().bytes, ranks->size() > 1 ? 16 : 0);
  EXPECT_EQ(all->sent().messages, ranks->size() > 1 ? 4 : 0);
}

/// Writes its name into a log whenever it is advanced, and in brackets when it is waited for.
struct LoggedTransfer final : Transfer {
  LoggedTransfer(std::string& into, std::string text) : log(into), name(std::move(text)) {}
  void advance() override { log += arrived ? "" : " " + name; }
  void wait() override {
    log += "[" + name + "] ";
    arrived = true;
  }
  std::string& log;
  std::string name;
  bool arrived = false;
};

TEST(Pipeline, WorksOnARoundWhileTheNextAndThePreviousTravel) {
  std::string log;
  Pipeline pipeline;
  const auto fetch = [&](Index round) { return std::make_unique<LoggedTransfer>(log, "in" + std::to_string(round)); };
  const auto work = [&](Index round) {
    log += "work(";
    pipeline.advance(0);
    pipeline.advance(1);
    log += " ) ";
    return std::make_unique<LoggedTransfer>(log, "out" + std::to_string(round));
  };
  pipeline.run(3, {fetch, work, [](Index /*round*/) { return nullptr; }});
  EXPECT_EQ(log, "[in0] work( in1 ) [in1] work( out0 in2 ) [out0] [in2] work( out1 ) [out1] [out2] ");
}

TEST(Threads, PassAnExceptionOnToTheCaller) {
  const auto fail = [](Index item, int /*thread*/) {
    if (item == 5) throw std::bad_alloc();
  };
  EXPECT_THROW(parallel_for_static(9, fail), std::bad_alloc);
  EXPECT_THROW(parallel_for_dynamic(9, fail), std::bad_alloc);
}

}  // namespace
}  // namespace lapse::parallel
