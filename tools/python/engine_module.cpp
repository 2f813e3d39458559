// The public C++ API, as the Python package needs it. compacton/_engine.pyi has the types.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include "compacton/compacton.hpp"

namespace compacton::python {
namespace {

namespace nb = nanobind;
using Numbers = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

std::vector<double> copy_of(const Numbers& array) {
  return {array.data(), array.data() + array.size()};
}

/// An exception from a callback or a signal handler stops the sweep at a checkpoint, and is
/// rethrown.
RunOptions options_from(int backend, int threads, bool recompute, const nb::callable& progress,
                        const nb::callable& note) {
  RunOptions options;
  options.hardware = {static_cast<BackendChoice>(backend), threads, {}};
  options.recompute = recompute;
  options.should_stop = [] {
    const nb::gil_scoped_acquire lock;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    return false;
  };
  // Handles count no references, so the options may be copied without the GIL.
  options.on_progress = [show = nb::handle(progress)](const ProgressReport& report) {
    const nb::gil_scoped_acquire lock;
    show(report.fraction, report.runs_done, report.runs, report.seconds_left);
  };
  options.on_note = [show = nb::handle(note)](const std::string& text) {
    const nb::gil_scoped_acquire lock;
    show(text);
  };
  return options;
}

using Path = const std::filesystem::path&;

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
  const auto raise = [](const char* kind, const std::exception& error) {
    PyErr_SetString(nb::module_::import_("compacton.errors").attr(kind).ptr(), error.what());
  };
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    raise("InputError", error);
  } catch (const MachineError& error) {
    raise("MachineError", error);
  } catch (const std::filesystem::filesystem_error& error) {
    raise("MachineError", error);
  }
}

void define(nb::module_& module) {
  nb::register_exception_translator(translate);
  module.attr("version") = version();
  nb::class_<Case>(module, "Case")
      .def(nb::init<>())
      .def_static("from_file", &Case::from_file)
      .def("sweep", [](Case& self, std::string_view key,
                       std::vector<Value> values) { self.sweep(key, std::move(values)); })
      .def("without_times", without_times)
      .def("for_waves", for_waves)
      .def("apply", [](Case& self, std::string_view assignment) { self.apply(assignment); })
      .def("start_from",
           [](Case& self, const Numbers& x, const Numbers& u) {
             self.start_from({copy_of(x), copy_of(u)});
           })
      .def("start_fields_from",
           [](Case& self, const std::map<std::string, std::pair<Numbers, Numbers>>& arrays) {
             std::map<std::string, Samples> fields;
             for (const auto& [name, pair] : arrays)
               fields[name] = {copy_of(pair.first), copy_of(pair.second)};
             self.start_fields_from(std::move(fields));
           });
  module.def("seconds_in", seconds_in);
  const nb::class_<RunOptions> options(module, "Options");
  module.def("options", options_from, nb::keep_alive<0, 4>(), nb::keep_alive<0, 5>());
  const nb::call_guard<nb::gil_scoped_release> unlocked;
  nb::class_<Sweep>(module, "Sweep")
      .def(nb::init<const Case&>(), unlocked)
      .def("warnings", &Sweep::warnings)
      .def("notes", &Sweep::notes)
      .def(
          "run",
          [](const Sweep& sweep, Path folder, const RunOptions& how) {
            run_to_folder(sweep, folder, how);
          },
          unlocked)
      .def(
          "converge",
          [](const Sweep& sweep, Path folder, const RunOptions& how,
             std::vector<std::string> quantities, double error, std::string limit, double budget,
             double largest_run) {
            converge(sweep, {std::move(quantities), error, std::move(limit), budget, largest_run},
                     folder, how);
          },
          unlocked)
      .def(
          "floquet",
          [](const Sweep& sweep, Path folder, const RunOptions& how, std::size_t modes,
             std::string critical) {
            floquet(sweep, {modes, std::move(critical)}, folder, how);
          },
          unlocked)
      .def(
          "waves",
          [](const Sweep& sweep, Path folder, const RunOptions& how, std::size_t modes,
             std::string follow, double until, std::size_t steps, std::size_t bloch) {
            waves(sweep, {modes, std::move(follow), until, steps, bloch}, folder, how);
          },
          unlocked)
      .def(
          "lyapunov",
          [](const Sweep& sweep, Path folder, const RunOptions& how, std::size_t count,
             std::optional<double> after) {
            lyapunov(sweep, {count, after}, folder, how);
          },
          nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), unlocked);
}

}  // namespace
}  // namespace compacton::python

NB_MODULE(_engine, module) {  // NOLINT: the macro's own code.
  compacton::python::define(module);
}
