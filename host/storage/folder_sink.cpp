#include "host/storage/folder_sink.hpp"

#include <fcntl.h>

#include "host/storage/checkpoint_file.hpp"
#include "host/storage/field_writer.hpp"
#include "host/storage/own_files.hpp"
#include "host/storage/run_record.hpp"

namespace compacton {

FolderSink::FolderSink(FolderLayout layout, OutputSettings output, Deliver deliver_frame,
                       Deliver deliver_note)
    : layout_(std::move(layout)),
      output_(std::move(output)),
      deliver_frame_(std::move(deliver_frame)),
      deliver_note_(std::move(deliver_note)) {}

std::optional<Checkpoint> FolderSink::restore(const RunSpec& run) {
  if (!std::filesystem::exists(layout_.checkpoint(run.id))) return std::nullopt;
  const Descriptor file(layout_.checkpoint(run.id), O_RDONLY);
  const std::string bytes = file.read(0, file.size());
  const std::optional<Frame> frame = decode_frame(bytes);
  std::optional<Checkpoint> checkpoint =
      frame ? decode_checkpoint(*frame, run, output_) : std::nullopt;
  if (!checkpoint)
    deliver_note_("The checkpoint of run " + run.id + " is damaged, so that run starts again.");
  return checkpoint;
}

void FolderSink::save(const RunSpec& run, const Checkpoint& checkpoint) {
  write_checkpoint(layout_.checkpoint(run.id), run, output_, checkpoint);
}

void FolderSink::finish(RunResult result) {
  Fingerprint field;
  if (output_.fields != "none") {
    const std::filesystem::path file = layout_.field(result.id, output_.fields);
    // A file of this name is a field that someone has changed, or a torn one, or this very one.
    field = write_field(file, result, [&](Fingerprint written) {
      if (std::filesystem::exists(file) && fingerprint_of(file) != written)
        set_aside(layout_, file);
    });
  }
  deliver_frame_(encode_record(result, field));
}

}  // namespace compacton
