// A state that is steady in a frame of its own, and what can be measured of it.
#pragma once

#include <vector>

#include "host/domain/field_view.hpp"
#include "host/domain/fields.hpp"
#include "host/waves/moving_frame.hpp"

namespace compacton {

/// What picks a wave from its family. Each motion of its frame has one.
struct Hold {
  /// A `level` is that of a complex field's modulus.
  enum class Of { nothing, speed, height, level };
  Of what = Of::nothing;
  double value = 0;
  bool is_of_family = true;  ///< Otherwise no wave nearby has another value.
};

/// The level of a real field, where the equation conserves something and so leaves it free.
struct HeldLevel {
  int field;
  double value;
};

/// A measurement, and its slope by each value of the state.
struct Gauge {
  double value;
  std::vector<double> weights;
};

struct Wave {
  /// A solitary wave stands on a level, and a front joins two. `spread` is all else.
  enum class Form { flat, solitary, front, spread };

  Fields fields;
  Grid grid;
  std::vector<double> u;
  Form form = Form::flat;
  double side = 1;         ///< -1 if it points down.
  std::int64_t crest = 0;  ///< Of the first field, or a front's steepest point.
  bool has_edges = false;  ///< The highest derivative drops out on its level.
  MovingFrame frame = {};
  std::vector<Hold> holds = {};
  std::vector<HeldLevel> levels = {};
  /// Fields to which a zigzag could be added, as centred differences allow on an even ring.
  std::vector<int> zigzags = {};
  double leftover = 0;   ///< What it misses the equations by, over the size of their terms.
  double unsettled = 0;  ///< Newton's last update over its size, if the updates stopped falling.

  /// The real field's values, or if it is complex its modulus.
  std::vector<double> curve(int field = 0) const;
  /// Sets its form, side and crest. A wave that is given as `periodic` is never solitary.
  void read_form(bool is_periodic);
  void follow_crest();
  std::int64_t far_point() const;
  /// How much the first field varies over this share of the grid, far from the crest.
  double far_variation(double share, int field = 0) const;

  /// Far from a solitary wave, at a front's lower end, or else the mean. Ends count if they are
  /// not free.
  Gauge level(int field = 0, bool of_real_part = false) const;
  /// Above that, with its sign.
  Gauge height(int field = 0) const;
  /// The separate stretches in which it leaves its level by a third of its height.
  int humps() const;
  /// Of its first field: the size of the bend over that of the slope.
  double wave_number() const;
  /// What a change of the state is measured against. It is never 0.
  double size() const;
  double crest_position() const;

  bool travels() const { return !frame.empty() && frame.back().turned.empty(); }
  double speed() const { return travels() ? frame.back().speed : 0; }
  /// Whether the grid could be longer, and the wave stay what it is.
  bool stands_free() const { return travels() && form != Form::spread && form != Form::flat; }

  /// Interpolated. Where it may move, its crest lies on a point.
  Wave on_cells(std::int64_t cells) const;
  /// With its far values carried on to this length, or cut to it.
  Wave on_length(double length, std::int64_t cells) const;
  /// On a grid of the same length. It moves by under a cell if it has edges.
  Wave on_grid(const Grid& other) const;
};

/// The cosine of the angle between their first fields, less their levels. They share a grid.
double likeness(const Wave& a, const Wave& b);

}  // namespace compacton
