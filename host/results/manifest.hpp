// manifest.json: what made a folder, and whether it is whole.
#pragma once

#include "host/storage/folder.hpp"

namespace compacton {

enum class SweepStatus { running, interrupted, complete };

/// Into the folder itself, unless there is a `target`.
void write_manifest(const Folder& folder, SweepStatus status, const FolderLayout* target = nullptr);

/// A killed sweep says so too.
bool says_running(const std::filesystem::path& folder);

/// Throws InputError if the folder has a manifest of a later format, or tables that are not whole.
void check_manifest(const std::filesystem::path& folder);

}  // namespace compacton
