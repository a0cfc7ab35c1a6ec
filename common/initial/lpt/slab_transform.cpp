#include "common/initial/lpt/slab_transform.hpp"

#include <fftw3.h>

#include <algorithm>
#include <numbers>
#include <stdexcept>
#include <utility>

namespace lapse::lpt {
namespace {

constexpr int block = 8;  // columns that are transformed together

using ByteBuffers = std::vector<std::vector<std::byte>>;

fftw_complex* data(std::vector<Complex>& values) { return reinterpret_cast<fftw_complex*>(values.data()); }

std::shared_ptr<fftw_plan_s> owned(fftw_plan plan) {
  if (plan == nullptr) throw std::runtime_error("FFTW could not plan a transform");
  return {plan, fftw_destroy_plan};
}

}  // namespace

Complex derivative_factor(Index n, int order) {
  const double k = 2 * std::numbers::pi * static_cast<double>(n);
  if (order == 0) return 1;
  return order == 1 ? Complex(0, k) : Complex(-k * k);
}

SlabTransform::SlabTransform(const Band& band, Index side)
    : band_(band),
      side_(side),
      workspaces_(comm().threads(), {std::vector<Complex>(side * block), std::vector<Complex>(side * block), {}}),
      scratch_(side * band.width()) {
  const int length = static_cast<int>(side);
  Workspace& space = workspaces_.front();
  const auto columns = [&](int sign) {
    return owned(fftw_plan_many_dft(1, &length, block, data(space.before), nullptr, block, 1, data(space.after),
                                    nullptr, block, 1, sign, FFTW_ESTIMATE));
  };
  columns_forward_ = columns(FFTW_FORWARD);
  columns_backward_ = columns(FFTW_BACKWARD);
  std::vector<double> line(side);
  line_forward_ = owned(fftw_plan_dft_r2c_1d(length, line.data(), data(space.after), FFTW_ESTIMATE));
  line_backward_ = owned(fftw_plan_dft_c2r_1d(length, data(space.before), line.data(), FFTW_ESTIMATE));
}

std::span<Complex> SlabTransform::scratch_row(Index field, Index row) {
  return std::span(scratch_).subspan((field * side_ + row) * band_.width(), band_.width());
}

template <class Body>
void SlabTransform::for_column_blocks(Index fields, const Body& body) {
  const Index blocks = (band_.width() + block - 1) / block;
  comm().parallel_for(fields * blocks, [&](Index item, int thread) {
    const Index first = item % blocks * block;
    body(item / blocks, first, std::min<Index>(block, band_.width() - first), workspaces_[thread]);
  });
}

// Here and below, `get` and `put` take a field, a row, the first column, and the values from there on.
template <class Get, class Put>
void SlabTransform::columns_to_grid(Index fields, const Get& get, const Put& put) {
  for_column_blocks(fields, [&](Index field, Index first, Index count, Workspace& space) {
    std::ranges::fill(space.before, 0.0);
    for (Index row = 0; row < band_.height(); ++row) {
      get(field, row, first, std::span(space.before).subspan(place_of(row) * block, count));
    }
    fftw_execute_dft(columns_backward_.get(), data(space.before), data(space.after));
    for (Index row = 0; row < side_; ++row) put(field, row, first, std::span(space.after).subspan(row * block, count));
  });
}

template <class Get, class Put>
void SlabTransform::columns_to_band(Index fields, const Get& get, const Put& put) {
  for_column_blocks(fields, [&](Index field, Index first, Index count, Workspace& space) {
    for (Index row = 0; row < side_; ++row) get(field, row, first, std::span(space.before).subspan(row * block, count));
    fftw_execute_dft(columns_forward_.get(), data(space.before), data(space.after));
    for (Index row = 0; row < band_.height(); ++row) {
      const auto values = std::span(space.after).subspan(place_of(row) * block, count);
      for (Complex& value : values) value *= 1 / static_cast<double>(side_);
      put(field, row, first, values);
    }
  });
}

// Each rank exchanges one sheet at a time, so that the buffers stay small.
Sheets SlabTransform::to_planes(const ModeRows& modes) {
  Sheets planes(band_, slab_end() - slab_begin());
  std::vector<std::byte*> packed(side_);
  for (Index round = 0; round < band_.rounds(); ++round) {
    ByteBuffers buffers(comm().size());
    if (const Index sheet = band_.dealt(round, comm().rank()); sheet < band_.height()) {
      for (int rank = 0; rank < comm().size(); ++rank) {
        buffers[rank].resize(slab_bytes(rank));
        for (Index z = slab_begin(rank); z < slab_begin(rank + 1); ++z) {
          packed[z] = &buffers[rank][(z - slab_begin(rank)) * band_.row_bytes()];
        }
      }
      comm().parallel_for(band_.height(), [&](Index row, int /*thread*/) {
        modes(sheet - band_.reach, row - band_.reach, scratch_row(0, row));
      });
      columns_to_grid(
          1,
          [&](Index, Index row, Index first, auto to) {
            std::copy_n(&scratch_row(0, row)[first], to.size(), to.begin());
          },
          [&](Index, Index z, Index first, auto from) { band_.pack(from, packed[z], first); });
    }
    buffers = comm().all_to_all(std::move(buffers));
    comm().parallel_for(slab_end() - slab_begin(), [&](Index plane, int /*thread*/) {
      for (int rank = 0; rank < comm().size() && band_.dealt(round, rank) < band_.height(); ++rank) {
        std::copy_n(&buffers[rank][plane * band_.row_bytes()], band_.row_bytes(),
                    planes.row(plane, band_.dealt(round, rank)));
      }
    });
  }
  return planes;
}

Spectrum SlabTransform::to_spectrum(Sheets planes) {
  Sheets sheets(band_, band_.rounds());
  std::vector<const std::byte*> packed;
  for (Index round = 0; round < band_.rounds(); ++round) {
    ByteBuffers buffers(comm().size());
    for (int rank = 0; rank < comm().size() && band_.dealt(round, rank) < band_.height(); ++rank) {
      buffers[rank].reserve(slab_bytes(comm().rank()));
      for (Index plane = 0; plane < slab_end() - slab_begin(); ++plane) {
        const std::byte* row = planes.row(plane, band_.dealt(round, rank));
        buffers[rank].insert(buffers[rank].end(), row, row + band_.row_bytes());
      }
    }
    buffers = comm().all_to_all(std::move(buffers));
    packed.clear();
    for (const auto& buffer : buffers) {
      for (Index at = 0; at < std::ssize(buffer); at += band_.row_bytes()) packed.push_back(&buffer[at]);
    }
    if (packed.empty()) continue;
    columns_to_band(
        1, [&](Index, Index z, Index first, auto to) { band_.unpack(packed[z], to, first); },
        [&](Index, Index row, Index first, auto from) { band_.pack(from, sheets.row(round, row), first); });
  }
  return {band_, std::move(sheets)};
}

void SlabTransform::work_in_plane(Index z, std::span<const Derivative> inputs, std::span<Sheets* const> outputs,
                                  const LineWork& work) {
  const Index plane = z - slab_begin();
  scratch_.resize(inputs.size() * side_ * band_.width());
  columns_to_grid(
      std::ssize(inputs),
      [&](Index field, Index row, Index first, auto to) {
        band_.unpack(inputs[field].planes->row(plane, row), to, first);
        if (inputs[field].y == 0) return;
        const Complex factor = derivative_factor(row - band_.reach, inputs[field].y);
        for (Complex& value : to) value *= factor;
      },
      [&](Index field, Index y, Index first, auto from) { std::ranges::copy(from, &scratch_row(field, y)[first]); });
  comm().parallel_for(
      side_, [&](Index y, int thread) { work_on_line(y, inputs, std::ssize(outputs), work, workspaces_[thread]); });
  columns_to_band(
      std::ssize(outputs),
      [&](Index field, Index y, Index first, auto to) {
        std::copy_n(&scratch_row(field, y)[first], to.size(), to.begin());
      },
      [&](Index field, Index row, Index first, auto from) {
        band_.pack(from, outputs[field]->row(plane, row), first);
      });
}

void SlabTransform::work_on_line(Index y, std::span<const Derivative> inputs, Index outputs, const LineWork& work,
                                 Workspace& space) {
  space.lines.resize(inputs.size());
  for (Index field = 0; field < std::ssize(inputs); ++field) {
    const std::span<const Complex> row = scratch_row(field, y);
    for (Index nx = 0; nx < band_.width(); ++nx) space.before[nx] = row[nx] * derivative_factor(nx, inputs[field].x);
    std::fill(&space.before[band_.width()], &space.before[side_ / 2 + 1], 0.0);
    space.lines[field].resize(side_);
    fftw_execute_dft_c2r(line_backward_.get(), data(space.before), space.lines[field].data());
  }
  work(y, space.lines);
  const double norm = 1 / static_cast<double>(side_);
  for (Index field = 0; field < outputs; ++field) {
    fftw_execute_dft_r2c(line_forward_.get(), space.lines[field].data(), data(space.after));
    const std::span<Complex> row = scratch_row(field, y);
    for (Index nx = 0; nx < band_.width(); ++nx) row[nx] = norm * space.after[nx];
  }
}

}  // namespace lapse::lpt
