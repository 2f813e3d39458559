#include "host/storage/folder_sink.hpp"

#include <fcntl.h>

#include "compacton/version.hpp"
#include "host/cases/definitions.hpp"
#include "host/cases/resolve_run.hpp"
#include "host/output/field_writer.hpp"
#include "host/storage/checkpoint_file.hpp"
#include "host/storage/own_files.hpp"
#include "host/storage/run_record.hpp"

namespace compacton {

FolderSink::FolderSink(FolderLayout layout, OutputSettings output, Deliver deliver_frame,
                       Deliver deliver_note)
    : layout_(std::move(layout)),
      output_(std::move(output)),
      deliver_frame_(std::move(deliver_frame)),
      deliver_note_(std::move(deliver_note)) {}

std::optional<Checkpoint> FolderSink::read(const std::filesystem::path& file,
                                           const RunSpec& run) const {
  const Descriptor stored(file, O_RDONLY);
  const std::string bytes = stored.read(0, stored.size());
  const std::optional<Frame> frame = decode_frame(bytes);
  return frame ? decode_checkpoint(*frame, file.filename(), run, output_) : std::nullopt;
}

/// By default the rows of the series divide t_end, so a longer run would have others.
std::string FolderSink::end_id(const RunSpec& run) const {
  if (names_in_formulas(output_.measures).contains("t_end")) return "";
  if (!run.model.switch_times().empty()) return "";  // Their last bits depend on t_end.
  return output_.every > 0 && output_.every <= run.model.clock.duration ? id_without_end(run) : "";
}

std::optional<Checkpoint> FolderSink::restore(const RunSpec& run) {
  if (std::filesystem::exists(layout_.checkpoint(run.id))) {
    std::optional<Checkpoint> checkpoint = read(layout_.checkpoint(run.id), run);
    if (!checkpoint)
      deliver_note_("The checkpoint of run " + run.id + " is damaged, so that run starts again.");
    return checkpoint;
  }
  const std::string id = end_id(run);
  if (id.empty() || !std::filesystem::exists(layout_.ends() / id)) return std::nullopt;
  std::optional<Checkpoint> end = read(layout_.ends() / id, run);
  if (!end || end->numerics != std::to_string(numerics_version())) return std::nullopt;
  if (!has_continued_.exchange(true))
    deliver_note_("Runs go on from the stored ends of shorter ones.");
  return end;
}

void FolderSink::save(const RunSpec& run, const Checkpoint& checkpoint) {
  write_checkpoint(layout_.checkpoint(run.id), run.id, output_, checkpoint, Durability::synced);
}

void FolderSink::save_end(const RunSpec& run, const Checkpoint& checkpoint) {
  const std::string id = end_id(run);
  if (id.empty() || run.model.clock.last_dt() != run.model.clock.dt) return;
  const std::scoped_lock lock(ends_mutex_);
  make_folder(layout_.ends());
  write_checkpoint(layout_.ends() / id, id, output_, checkpoint, Durability::unsynced);
}

void FolderSink::finish(RunResult result) {
  Fingerprint field;
  if (output_.fields != "none") {
    const std::filesystem::path file = layout_.field(result.id, output_.fields);
    // The field is about to take the place of a checkpoint, which a power cut would have left.
    const Durability durability = std::filesystem::exists(layout_.checkpoint(result.id))
                                      ? Durability::synced
                                      : Durability::unsynced;
    // A file of this name is a field that someone has changed, or a torn one, or this very one.
    field = write_field(file, result, durability, [&](Fingerprint written) {
      if (std::filesystem::exists(file) && fingerprint_of(file) != written)
        set_aside(layout_, file);
    });
  }
  deliver_frame_(encode_record(result, field));
}

}  // namespace compacton
