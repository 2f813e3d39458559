// A file or an array that a case starts from, and which field each of its profiles belongs to.
#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "host/domain/fields.hpp"
#include "host/domain/profile.hpp"

namespace compacton {

struct FieldProfiles {
  std::map<int, std::shared_ptr<const Profile>> by_real_field;
  std::string doubt;  ///< What was guessed or left out, if anything.
};

class ProfileSource {
 public:
  explicit ProfileSource(const std::filesystem::path& file) : name_(file.string()) {}
  ProfileSource(Samples samples, std::string name);

  /// The file, or the name of the array.
  const std::string& name() const { return name_; }
  /// Of a saved field, the last snapshot. A lone profile goes to the field `chosen`, if that is not
  /// empty, and of several only that one is taken. A file is read once for each such question.
  /// Throws InputError.
  const FieldProfiles& for_fields(const Fields& fields, const std::string& chosen) const;

 private:
  FieldProfiles read(const Fields& fields, const std::string& chosen) const;

  std::string name_;
  std::shared_ptr<const Profile> array_;
  mutable std::mutex mutex_;
  mutable std::map<std::vector<std::string>, FieldProfiles> answers_;
};

/// By the `path` that the case gives.
using Profiles = std::map<std::string, std::shared_ptr<const ProfileSource>>;

/// The real fields that a name stands for.
struct RealFields {
  int first = 0, count = 0;
};

/// A field or a column of one. As in formulas, u and u_t serve for the first field under any name.
/// The count is 0 for any other name.
RealFields real_fields_named(const Fields& fields, const std::string& name);

}  // namespace compacton
