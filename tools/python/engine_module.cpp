// The public C++ API, as the Python package needs it. compacton/_engine.pyi has the types.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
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
void run_sweep(const Sweep& sweep, const std::filesystem::path& folder, int backend, int threads,
               bool recompute, const nb::callable& progress, const nb::callable& note) {
  RunOptions options;
  options.hardware = {static_cast<BackendChoice>(backend), threads, {}};
  options.recompute = recompute;
  options.should_stop = [] {
    const nb::gil_scoped_acquire lock;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    return false;
  };
  options.on_progress = [&](const ProgressReport& report) {
    const nb::gil_scoped_acquire lock;
    progress(report.fraction, report.runs_done, report.runs, report.seconds_left);
  };
  options.on_note = [&](const std::string& text) {
    const nb::gil_scoped_acquire lock;
    note(text);
  };
  const nb::gil_scoped_release unlock;
  run_to_folder(sweep, folder, options);
}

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
      .def("apply", [](Case& self, std::string_view assignment) { self.apply(assignment); })
      .def("start_from", [](Case& self, const Numbers& x, const Numbers& u) {
        self.start_from({copy_of(x), copy_of(u)});
      });
  nb::class_<Sweep>(module, "Sweep")
      .def(nb::init<const Case&>(), nb::call_guard<nb::gil_scoped_release>())
      .def("warnings", &Sweep::warnings)
      .def("run", run_sweep);
}

}  // namespace
}  // namespace compacton::python

NB_MODULE(_engine, module) {  // NOLINT: the macro's own code.
  compacton::python::define(module);
}
