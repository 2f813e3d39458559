#include "host/input/mat_file.hpp"

#include <matio.h>
#include <array>
#include <filesystem>
#include <fstream>
#include <memory>
#include "host/input/late_library.hpp"
#include "host/input/limits.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

struct Matio {
  decltype(&Mat_Close) close = COMPACTON_LATE(MATIO, Mat_Close);
  decltype(&Mat_LogInitFunc) log_init_func = COMPACTON_LATE(MATIO, Mat_LogInitFunc);
  decltype(&Mat_Open) open = COMPACTON_LATE(MATIO, Mat_Open);
  decltype(&Mat_SizeOfClass) size_of_class = COMPACTON_LATE(MATIO, Mat_SizeOfClass);
  decltype(&Mat_VarFree) var_free = COMPACTON_LATE(MATIO, Mat_VarFree);
  decltype(&Mat_VarReadDataAll) var_read_data_all = COMPACTON_LATE(MATIO, Mat_VarReadDataAll);
  decltype(&Mat_VarReadInfo) var_read_info = COMPACTON_LATE(MATIO, Mat_VarReadInfo);
  decltype(&Mat_VarReadNextInfo) var_read_next_info = COMPACTON_LATE(MATIO, Mat_VarReadNextInfo);
};

const Matio& matio() {
  static const Matio functions;
  return functions;
}

using MatVariable = std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>;

NamedArray mat_numbers(const matvar_t& variable, const std::string& place) {
  const matio_classes kind = variable.class_type;
  // The whole classes alternate, from a signed one.
  const NumberFormat format{kind <= MAT_C_SINGLE           ? NumberKind::floating
                            : (kind - MAT_C_INT8) % 2 == 0 ? NumberKind::signed_whole
                                                           : NumberKind::unsigned_whole,
                            matio().size_of_class(kind)};
  RawArray raw{format,  {variable.dims, variable.dims + variable.rank},
               true,    static_cast<const char*>(variable.data),
               nullptr, format.bytes};
  if (variable.isComplex != 0) {
    const auto* parts = static_cast<const mat_complex_split_t*>(variable.data);
    raw.real = static_cast<const char*>(parts->Re);
    raw.imaginary = static_cast<const char*>(parts->Im);
  }
  return decode_array(variable.name, raw, place);
}

/// A version 5 file is a header, and then elements that give their own sizes. Later releases of
/// matio pass over a last one that is not whole.
bool is_cut_short(const std::string& file) {
  std::ifstream stream(file, std::ios::binary);
  std::array<char, 128> header{};
  stream.read(header.data(), header.size());
  const std::string_view marks(&header[124], 4);  // The version, and the order of bytes.
  const bool is_reversed = marks == std::string_view("\1\0MI", 4);
  if (!is_reversed && marks != std::string_view("\0\1IM", 4)) return false;
  const std::uintmax_t size = std::filesystem::file_size(file);
  std::uintmax_t end = header.size();
  for (std::array<char, 8> tag{}; end < size; end += tag.size()) {
    stream.seekg(static_cast<std::streamoff>(end)).read(tag.data(), tag.size());
    for (unsigned k = 0; k < 4; ++k)
      end += std::uintmax_t{static_cast<unsigned char>(tag[is_reversed ? 7 - k : 4 + k])}
             << (8 * k);
  }
  return end > size;
}

}  // namespace

bool is_mat_file(std::string_view bytes, const std::string& file) {
  // Version 4 has no mark. `save -ascii` may have the extension too, but is text.
  const std::string_view start = bytes.substr(0, 128);
  return (start.starts_with("MATLAB") || lower_case(file).ends_with(".mat")) &&
         start.find('\0') != std::string_view::npos;
}

std::vector<NamedArray> read_mat_file(const std::string& file, const ProfileNames& known) {
  // The message is a char* before matio 1.5.28, and a const char* from then on.
  matio().log_init_func("compacton", [](int /*level*/, auto /*message*/) {});
  const std::unique_ptr<mat_t, decltype(&Mat_Close)> mat(matio().open(file.c_str(), MAT_ACC_RDONLY),
                                                         matio().close);
  if (!mat) refuse(file, "is not a MATLAB file, or is damaged");
  if (is_cut_short(file)) refuse(file, "is damaged: it has been cut short");
  std::vector<std::string> names;
  while (const MatVariable info{matio().var_read_next_info(mat.get()), matio().var_free}) {
    double count = 1;
    for (int k = 0; k < info->rank && info->dims != nullptr; ++k)
      count *= static_cast<double>(info->dims[k]);
    const bool holds_numbers =
        info->class_type == MAT_C_EMPTY ||
        (info->class_type >= MAT_C_DOUBLE && info->class_type <= MAT_C_UINT64);
    if (info->name == nullptr || !holds_numbers || count < 2 || 8 * count > limits::table_bytes)
      continue;
    names.emplace_back(info->name);
  }
  // A saved workspace also holds spectra and other arrays that would be refused.
  std::vector<NamedArray> unread;
  if (known.suffice(names)) {
    std::erase_if(names, [&](const std::string& name) {
      if (!known.meaning_of(name).empty()) return false;
      unread.push_back({name, 0, 1, {}});
      return true;
    });
  }
  std::vector<NamedArray> arrays;
  for (const std::string& name : names) {
    const MatVariable variable(matio().var_read_info(mat.get(), name.c_str()), matio().var_free);
    // matio cuts the class's name short in the files that Python writes. HDF5 converts for us.
    if (variable && variable->class_type == MAT_C_EMPTY) {
      variable->class_type = MAT_C_DOUBLE;
      variable->data_type = MAT_T_DOUBLE;
    }
    if (!variable || matio().var_read_data_all(mat.get(), variable.get()) != 0 ||
        variable->data == nullptr)
      refuse(file, "is damaged: {} cannot be read", shown(name));
    arrays.push_back(mat_numbers(*variable, file + ": " + name));
  }
  arrays.insert(arrays.end(), unread.begin(), unread.end());
  return arrays;
}

}  // namespace compacton
