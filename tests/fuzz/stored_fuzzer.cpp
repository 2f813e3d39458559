// What a folder stores. The input is also given a true checksum, or none would get past it.
#include <algorithm>

#include "host/storage/checkpoint_file.hpp"
#include "host/storage/journal.hpp"
#include "host/storage/plan.hpp"
#include "tests/fuzz/entry.hpp"

void parse(std::string_view input) {
  using namespace compacton;
  static const Sweep::Contents sample(Case::from_file("tests/samples/format-1/case.toml"));
  decode_stored_run(std::string(input));
  decode_plan(input, "plan");

  const std::size_t head_size = std::min(input.find("}\f"), input.size());
  const Frame frame{input.substr(0, head_size + 1),
                    input.substr(std::min(head_size + 2, input.size()))};
  decode_stored_run(frame_opening(frame.head, {frame.body}).append(frame.body));
  for (std::size_t run = 0; run < sample.runs.size(); ++run)
    decode_checkpoint(frame, sample.runs[run].id, sample.run(run), sample.output);
}
