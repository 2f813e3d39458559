#include "host/domain/profile_source.hpp"

#include <algorithm>

#include "host/input/field_reader.hpp"
#include "host/input/limits.hpp"
#include "host/input/named_array.hpp"
#include "host/input/refuse.hpp"
#include "host/input/text_file.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

std::map<std::string, RealFields> real_fields_by_name(const Fields& fields) {
  std::map<std::string, RealFields> places;
  const auto add = [&](const std::string& name, const NamedField& field) {
    places.try_emplace(name, RealFields{field.first, field.parts()});
    for (int k = 0; k < field.parts() && field.is_complex; ++k)
      places.try_emplace(name + (k == 0 ? "_real" : "_imag"), RealFields{field.first + k, 1});
  };
  for (const NamedField& field : fields.named) add(field.name, field);
  if (places.contains("u")) return places;
  add("u", fields.named[0]);
  if (fields.named.size() > 1 && fields.named[1].is_rate) add("u_t", fields.named[1]);
  return places;
}

ProfileNames profile_names_of(const Fields& fields) {
  ProfileNames names{fields.columns(), {}, fields.count() > std::ssize(fields.named)};
  for (const auto& [name, place] : real_fields_by_name(fields)) names.others.push_back(name);
  return names;
}

/// Of several profiles, keeps those of the chosen field.
void keep_chosen(const Fields& fields, const std::string& chosen, const std::string& file,
                 FileState& state) {
  const RealFields wanted = real_fields_named(fields, chosen);
  const std::vector<std::string> present = names_in(state.profiles);
  std::erase_if(state.profiles, [&](const FileProfile& profile) {
    const int first = real_fields_named(fields, profile.name).first;
    if (first >= wanted.first && first < wanted.first + wanted.count) return false;
    state.left_out.push_back(profile.name);
    return true;
  });
  if (state.profiles.empty())
    refuse(file, "has {}, but the table's field is {}", joined(present), chosen);
}

}  // namespace

RealFields real_fields_named(const Fields& fields, const std::string& name) {
  return real_fields_by_name(fields)[name];
}

ProfileSource::ProfileSource(Samples samples, std::string name)
    : name_(std::move(name)), array_(std::make_shared<Profile>(std::move(samples), name_)) {}

const FieldProfiles& ProfileSource::for_fields(const Fields& fields,
                                               const std::string& chosen) const {
  std::vector<std::string> question = fields.columns();
  for (const NamedField& field : fields.named) question.push_back(field.name);
  question.push_back(chosen);
  const std::scoped_lock lock(mutex_);
  const auto found = answers_.find(question);
  return found != answers_.end() ? found->second : answers_[question] = read(fields, chosen);
}

FieldProfiles ProfileSource::read(const Fields& fields, const std::string& chosen) const {
  if (array_) return {{{real_fields_named(fields, chosen).first, array_}}, ""};
  FileState state =
      parse_profiles(read_bytes(name_, limits::table_bytes), name_, profile_names_of(fields));
  if (state.profiles.size() > 1 && !chosen.empty()) {
    keep_chosen(fields, chosen, name_, state);
  } else if (!chosen.empty()) {
    state.profiles[0].name = chosen;
  }
  FieldProfiles found{{}, state.doubt};
  const auto add = [&](int field, Samples samples) {
    if (found.by_real_field.contains(field))
      refuse(name_, "gives {} twice, under two names. Leave one out.", fields.columns()[field]);
    found.by_real_field[field] = std::make_shared<Profile>(std::move(samples), name_);
  };
  for (auto& [name, samples, imaginary] : state.profiles) {
    const RealFields place = real_fields_named(fields, name.empty() ? fields.named[0].name : name);
    if (place.count == 1) {
      if (!imaginary.empty())
        require_real({name, imaginary.size(), 1, samples.u, imaginary}, name_);
    } else if (std::ranges::count(imaginary, 0.0) < std::ssize(imaginary)) {
      add(place.first + 1, {samples.x, std::move(imaginary)});
    }
    add(place.first, std::move(samples));
  }
  if (!state.left_out.empty()) {
    found.doubt += fmt::format("{}it also has {}, which the initial state leaves out.",
                               found.doubt.empty() ? "" : " And ", shown(joined(state.left_out)));
  }
  return found;
}

}  // namespace compacton
