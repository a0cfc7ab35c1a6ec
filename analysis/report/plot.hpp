// Graphs and pictures with axes, as SVG.
#pragma once

#include <limits>
#include <string>
#include <vector>

#include "analysis/report/html.hpp"
#include "analysis/report/picture.hpp"

namespace lapse::analysis::report {

struct Point {
  double x = 0;
  double y = 0;
};

enum class Stroke { line, dashes, dots, area, thin };

struct Curve {
  std::string name;  ///< for the legend; may be empty
  std::string_view colour;
  Stroke stroke = Stroke::line;
  std::vector<Point> points{};
};

struct Axis {
  std::string label{};  ///< without one, the ticks have no numbers either
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();
  bool logarithmic = true;

  /// Widens it to a value, if a logarithmic axis can show that.
  void include(double value);
  /// Widens it a little at both ends, and gives it a range if it has none.
  void pad();
};

/// The logarithmic axis that shows this coordinate of all points.
Axis axis_around(std::string label, const std::vector<Curve>& curves, double Point::*coordinate);

/// Every figure is 500 units wide. Points that the axes cannot show are left out. `title` is for screen readers.
/// From each x of `shaded` to the right edge, the background gets one step darker.
Html graph(std::string_view title, const Axis& x, const Axis& y, const std::vector<Curve>& curves, double height,
           const std::vector<double>& shaded = {});
Html legend(const std::vector<Curve>& curves);

/// With a colour bar below it, and with axes if they have labels.
Html image(const Picture& picture, const ColourScale& scale, const std::string& quantity, const Axis& x = {},
           const Axis& y = {});

}  // namespace lapse::analysis::report
