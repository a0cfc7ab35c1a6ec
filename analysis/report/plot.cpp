#include "analysis/report/plot.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace lapse::analysis::report {
namespace {

constexpr double figure_width = 500;
constexpr double left_margin = 70;
constexpr double top_margin = 8;
constexpr double bottom_margin = 46;

struct Box {
  double left, top, width, height;
  [[nodiscard]] double right() const { return left + width; }
  [[nodiscard]] double bottom() const { return top + height; }
};

/// 0 at the low end, and 1 at the high one.
double place_on(const Axis& axis, double value) {
  if (!axis.logarithmic) return (value - axis.low) / (axis.high - axis.low);
  return (std::log(value) - std::log(axis.low)) / (std::log(axis.high) - std::log(axis.low));
}

struct Tick {
  double value;
  Html text;
};

std::string with_minus(std::string number) { return number.starts_with('-') ? number.replace(0, 1, "−") : number; }

std::vector<Tick> even_ticks(const Axis& axis) {
  const double least_step = (axis.high - axis.low) / 6;
  const double decade = std::pow(10, std::floor(std::log10(least_step)));
  const double step = decade * (least_step <= 2 * decade ? 2 : (least_step <= 5 * decade ? 5 : 10));
  std::vector<Tick> ticks;
  for (int i = 0; i <= 6; ++i) {
    const double value = (std::ceil(axis.low / step) + i) * step;
    if (value <= axis.high) ticks.push_back({value, Html(with_minus(fmt::format("{:g}", value)))});
  }
  return ticks;
}

std::vector<Tick> ticks_of(const Axis& axis) {
  if (!axis.logarithmic || axis.high < 6 * axis.low) return even_ticks(axis);
  const double first = std::log10(axis.low);
  const double last = std::log10(axis.high);
  const bool plain = first > -3.3 && last < 4.3;
  const int stride = static_cast<int>(std::ceil((last - first) / 8));
  std::vector<Tick> ticks;
  for (int power = static_cast<int>(std::floor(first)); power <= last; ++power) {
    for (const int digit : {1, 2, 5}) {
      const double value = digit * std::pow(10, power);
      if (value < axis.low || value > axis.high || power % stride != 0 || (digit > 1 && last - first > 2.2)) continue;
      ticks.push_back(
          {value, plain ? html("{:g}", value)
                        : html(R"({}10<tspan dy="-6" font-size="75%">{}</tspan>)",
                               digit > 1 ? fmt::format("{}·", digit) : "", with_minus(std::to_string(power)))});
    }
  }
  return ticks;
}

Html x_axis(const Axis& axis, const Box& box, bool with_grid) {
  Html drawn;
  for (const auto& [value, text] : ticks_of(axis)) {
    const double x = box.left + box.width * place_on(axis, value);
    if (with_grid) drawn += html(R"(<path class="grid" d="M{:.1f} {}v{}"/>)", x, box.top, box.height);
    if (axis.label.empty()) continue;
    drawn +=
        html(R"(<path class="frame" d="M{0:.1f} {1}v4"/><text x="{0:.1f}" y="{2}" text-anchor="middle">{3}</text>)", x,
             box.bottom(), box.bottom() + 20, text);
  }
  return drawn += html(R"(<text class="label" x="{}" y="{}" text-anchor="middle">{}</text>)", box.left + box.width / 2,
                       box.bottom() + 40, axis.label);
}

Html y_axis(const Axis& axis, const Box& box, bool with_grid) {
  Html drawn;
  for (const auto& [value, text] : ticks_of(axis)) {
    const double y = box.bottom() - box.height * place_on(axis, value);
    if (with_grid) drawn += html(R"(<path class="grid" d="M{} {:.1f}h{}"/>)", box.left, y, box.width);
    drawn += html(R"(<path class="frame" d="M{} {:.1f}h-4"/><text x="{}" y="{:.1f}" text-anchor="end">{}</text>)",
                  box.left, y, box.left - 7, y + 4.5, text);
  }
  return drawn +=
         html(R"svg(<text class="label" transform="translate(14 {}) rotate(-90)" text-anchor="middle">{}</text>)svg",
              box.top + box.height / 2, axis.label);
}

Html path(const Curve& curve, const std::vector<Point>& points) {
  std::string steps;
  for (const auto& [x, y] : points) {
    const bool dot = curve.stroke == Stroke::dots || points.size() == 1;
    steps += fmt::format("{}{:.1f} {:.1f}{}", dot || steps.empty() ? "M" : "L", x, y, dot ? "h0" : "");
  }
  if (curve.stroke == Stroke::area) return html(R"(<path d="{}" fill="{}" opacity="0.2"/>)", steps, curve.colour);
  if (curve.stroke == Stroke::dashes) {
    return html(R"(<path d="{}" fill="none" stroke="{}" stroke-width="1.3" stroke-dasharray="5 3"/>)", steps,
                curve.colour);
  }
  return html(R"(<path d="{}" fill="none" stroke="{}" stroke-width="{}" stroke-linecap="round" )"
              R"(stroke-linejoin="round"/>)",
              steps, curve.colour, curve.stroke == Stroke::dots ? 5 : (curve.stroke == Stroke::thin ? 1 : 2));
}

Html placed(const Box& box, const Picture& picture, const ColourScale& scale) {
  return html(R"(<image x="{}" y="{}" width="{}" height="{}" preserveAspectRatio="none" href="{}"/>)", box.left,
              box.top, box.width, box.height, data_uri(picture, scale));
}

Html figure(std::string_view title, double height, const Html& content) {
  return html(R"(<svg viewBox="0 0 {} {}" role="img" aria-label="{}">{}</svg>)"
              "\n",
              figure_width, height, title, content);
}

}  // namespace

void Axis::include(double value) {
  if (!std::isnormal(value) || value < 0) return;
  low = std::min(low, value);
  high = std::max(high, value);
}

void Axis::pad() {
  if (low > high) include(1);
  const double factor = high > 1.01 * low ? std::exp(0.04 * (std::log(high) - std::log(low))) : 1.5;
  include(low / factor);
  include(high * factor);
}

Axis axis_around(std::string label, const std::vector<Curve>& curves, double Point::*coordinate) {
  Axis axis{std::move(label)};
  for (const Curve& curve : curves) {
    for (const Point& point : curve.points) axis.include(point.*coordinate);
  }
  axis.pad();
  return axis;
}

Html graph(std::string_view title, const Axis& x, const Axis& y, const std::vector<Curve>& curves, double height,
           const std::vector<double>& shaded) {
  const Box box{left_margin, top_margin, figure_width - left_margin - 12,
                height - top_margin - (x.label.empty() ? 4 : bottom_margin)};
  Html lines;
  for (const Curve& curve : curves) {
    std::vector<Point> points;
    for (const Point& point : curve.points) {
      const Point drawn{box.width * place_on(x, point.x), box.height * (1 - place_on(y, point.y))};
      if (std::isfinite(drawn.x + drawn.y)) points.push_back(drawn);
    }
    lines += path(curve, points);
  }
  Html shades;
  for (const double from : shaded) {
    const double left = box.width * std::clamp(place_on(x, from), 0.0, 1.0);
    shades +=
        html(R"(<rect class="shade" x="{:.1f}" y="{}" width="{:.1f}" height="{}" fill="#b8860b" opacity="0.11"/>)",
             box.left + left, box.top, box.width - left, box.height);
  }
  // The inner element cuts the curves off at the frame.
  const Html extent = html(R"(x="{}" y="{}" width="{}" height="{}")", box.left, box.top, box.width, box.height);
  return figure(title, height,
                html(R"({4}{0}{1}<svg {2}>{3}</svg><rect class="frame" {2}/>)", x_axis(x, box, true),
                     y_axis(y, box, true), extent, lines, shades));
}

Html legend(const std::vector<Curve>& curves) {
  Html entries;
  for (const Curve& curve : curves) {
    if (curve.name.empty()) continue;
    std::vector<Point> sample{{1, 5}, {21, 5}};
    if (curve.stroke == Stroke::dots) sample = {{17, 5}};
    if (curve.stroke == Stroke::area) sample = {{0, 0}, {22, 0}, {22, 10}, {0, 10}};
    entries += html(R"(<span><svg width="22" height="10" aria-hidden="true">{}</svg>{}</span>)", path(curve, sample),
                    curve.name);
  }
  return html(R"(<p class="legend">{}</p>)", entries);
}

Html image(const Picture& picture, const ColourScale& scale, const std::string& quantity, const Axis& x,
           const Axis& y) {
  const bool framed = !x.label.empty();
  const double width = picture.width > picture.height ? figure_width : 400;
  const Box box{framed ? left_margin - 8 : (figure_width - width) / 2, top_margin, width,
                width * picture.height / picture.width};
  Html drawn = placed(box, picture, scale);
  if (framed) drawn += html("{}{}", x_axis(x, box, false), y_axis(y, box, false));

  const Box bar{box.left + width / 2 - 170, box.bottom() + (framed ? bottom_margin : 0) + 14, 340, 10};
  Picture ramp{255, 1, std::vector<double>(255)};
  std::iota(ramp.values.begin(), ramp.values.end(), 0);
  drawn += placed(bar, ramp, {0, 254, false, scale.diverging});
  drawn += x_axis({quantity, scale.low, scale.high, scale.logarithmic}, bar, false);
  return figure(quantity, bar.bottom() + bottom_margin, drawn);
}

}  // namespace lapse::analysis::report
