#include "accelerated/parallel/downgrade.hpp"

#include <algorithm>
#include <map>

namespace lapse::parallel {
namespace {

class Downgrader {
 public:
  Downgrader(const Domain& domain, int components, Index factor, const RowReader& read)
      : domain_(domain),
        decomposition_(domain.decomposition),
        components_(components),
        factor_(factor),
        row_size_(decomposition_.n / factor * components),
        read_(read),
        fine_(decomposition_.n * components) {}

  /// Sends this rank's shares of the rows that others own. A share is its y, its z and its values.
  void exchange_shares() {
    std::vector<std::vector<double>> lists(domain_.all->size());
    const Range ys = touched(decomposition_.y);
    const Range zs = touched(decomposition_.z);
    for (Index z = zs.begin; z < zs.end; ++z) {
      for (Index y = ys.begin; y < ys.end; ++y) {
        const int owner = decomposition_.owner(y * factor_, z * factor_);
        if (owner == domain_.all->rank()) continue;
        std::vector<double>& list = lists[owner];
        list.insert(list.end(), {static_cast<double>(y), static_cast<double>(z)});
        list.resize(list.size() + row_size_);
        add_share(y, z, std::span(list).last(row_size_));
      }
    }
    received_ = domain_.all->all_to_all_joined(std::move(lists));
    for (Index index = 0; index < std::ssize(received_); index += 2 + row_size_) {
      shares_by_z_.emplace(static_cast<Index>(received_[index + 1]), index);
    }
  }

  void hand_over(const std::function<void(const FieldRows&)>& sink) {
    const Range ys = owned(decomposition_.y);
    const Range zs = owned(decomposition_.z);
    std::vector<double> plane(ys.size() * row_size_);
    const auto row = [&](Index y) { return std::span(plane).subspan((y - ys.begin) * row_size_, row_size_); };
    for (Index z = zs.begin; z < zs.end && !plane.empty(); ++z) {
      std::fill(plane.begin(), plane.end(), 0);
      for (Index y = ys.begin; y < ys.end; ++y) add_share(y, z, row(y));
      for (auto [share, end] = shares_by_z_.equal_range(z); share != end; ++share) {
        const double* values = &received_[share->second];
        const std::span sums = row(static_cast<Index>(values[0]));
        std::transform(sums.begin(), sums.end(), values + 2, sums.begin(), std::plus<>());
      }
      sink({ys.begin, z, plane});
    }
  }

 private:
  [[nodiscard]] Range touched(Range fine) const {
    return fine.size() == 0 ? Range{} : Range{fine.begin / factor_, divide_up(fine.end, factor_)};
  }
  [[nodiscard]] Range owned(Range fine) const { return {divide_up(fine.begin, factor_), divide_up(fine.end, factor_)}; }

  /// Adds what this rank's fine rows contribute to coarse row (y, z).
  void add_share(Index y, Index z, std::span<double> sums) {
    const double weight = 1 / static_cast<double>(factor_ * factor_ * factor_);
    for (Index k = std::max(z * factor_, decomposition_.z.begin); k < std::min((z + 1) * factor_, decomposition_.z.end);
         ++k) {
      for (Index j = std::max(y * factor_, decomposition_.y.begin);
           j < std::min((y + 1) * factor_, decomposition_.y.end); ++j) {
        read_(j - decomposition_.y.begin, k - decomposition_.z.begin, fine_);
        const double* value = fine_.data();
        for (Index node = 0; node < row_size_; node += components_) {
          for (Index i = 0; i < factor_; ++i) {
            for (int c = 0; c < components_; ++c) sums[node + c] += weight * *value++;
          }
        }
      }
    }
  }

  const Domain& domain_;
  const Decomposition& decomposition_;
  int components_;
  Index factor_;
  Index row_size_;
  const RowReader& read_;
  std::vector<double> fine_;
  std::vector<double> received_;
  std::multimap<Index, Index> shares_by_z_;
};

}  // namespace

void read_downgraded(const Domain& domain, int components, Index factor, const RowReader& read,
                     const std::function<void(const FieldRows&)>& sink) {
  Downgrader downgrader(domain, components, factor, read);
  downgrader.exchange_shares();
  downgrader.hand_over(sink);
}

}  // namespace lapse::parallel
