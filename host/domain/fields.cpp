#include "host/domain/fields.hpp"

#include <algorithm>
#include <cmath>

namespace compacton {

std::vector<std::string> Fields::columns() const {
  std::vector<std::string> names;
  for (const NamedField& field : named) {
    names.push_back(field.is_complex ? field.name + "_real" : field.name);
    if (field.is_complex) names.push_back(field.name + "_imag");
  }
  return names;
}

const NamedField* Fields::find(std::string_view name) const {
  const auto found = std::ranges::find(named, name, &NamedField::name);
  return found != named.end() ? &*found : nullptr;
}

const NamedField& Fields::owner_of(int real_field) const {
  return *std::ranges::find_if(
      named, [=](const NamedField& field) { return real_field < field.first + field.parts(); });
}

std::vector<double> Fields::levels_at_end(std::span<const double> state, int side) const {
  std::vector<double> levels(count());
  for (int f = 0; f < count(); ++f) {
    if (!owner_of(f).is_rate)
      levels[f] = side == 0 ? part(state, f).front() : part(state, f).back();
  }
  return levels;
}

std::span<const double> Fields::real_view(const NamedField& field, std::span<const double> state,
                                          std::vector<double>& room) const {
  const std::span<const double> real = part(state, field.first);
  if (!field.is_complex) return real;
  room.resize(real.size());
  std::transform(real.begin(), real.end(), real.data() + real.size(), room.begin(),
                 [](double a, double b) { return std::sqrt(a * a + b * b); });
  return room;
}

}  // namespace compacton
