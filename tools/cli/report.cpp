// Reports and exports are made by the Python package. This finds an interpreter and that package.
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <optional>

#include "compacton/error.hpp"
#include "tools/cli/commands.hpp"

namespace compacton::cli {
namespace {

namespace fs = std::filesystem;

/// The package's parent folder comes first among the arguments, so nothing is pasted into code.
constexpr const char* report_program =
    "import sys; sys.path[0] = sys.argv[1]; "
    "from compacton.command import serve; sys.exit(serve(sys.argv[2:]))";

std::string interpreter(const fs::path& program_folder) {
  if (const char* chosen = std::getenv("COMPACTON_PYTHON")) return chosen;
  const fs::path beside = program_folder / "venv/bin/python";
  return fs::exists(beside) ? beside.string() : "python3";
}

/// In a build folder, in a wheel, or in an installed tree.
fs::path package_parent(const fs::path& program_folder) {
  for (const char* way : {"python", "../..", "../share/compacton/python"}) {
    if (fs::exists(program_folder / way / "compacton/command.py")) return program_folder / way;
  }
  throw MachineError(
      "the report needs the Python package, which is not beside this program. Install it with "
      "pip.");
}

/// `launch` gets the command line, and returns nothing if that cannot be started.
int with_python(const std::vector<std::string>& request,
                std::optional<int> (*launch)(char** arguments)) {
  const fs::path program_folder = fs::read_symlink("/proc/self/exe").parent_path();
  std::vector<std::string> words{interpreter(program_folder), "-c", report_program,
                                 package_parent(program_folder)};
  words.insert(words.end(), request.begin(), request.end());
  setenv("COMPACTON_PROGRAM", fs::read_symlink("/proc/self/exe").c_str(), 1);
  setenv("OPENBLAS_NUM_THREADS", "1", 0);  // NumPy's would reserve memory for every core.
  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);

  std::fflush(stdout);
  for (const int number : {SIGINT, SIGTERM}) std::signal(number, SIG_DFL);
  if (const std::optional<int> status = launch(arguments.data())) return *status;
  throw MachineError("the " + request[0] + " needs Python, and " + words[0] +
                     " does not start. Install Python 3.10 or later with matplotlib and pandas "
                     "(apt install python3-matplotlib python3-pandas). The tables need neither.");
}

/// Python takes this process's place, so that a signal to the command reaches it.
int become_python(const std::vector<std::string>& request) {
  return with_python(request, [](char** arguments) -> std::optional<int> {
    execvp(arguments[0], arguments);
    return std::nullopt;
  });
}

}  // namespace

int call_python(const std::vector<std::string>& request) {
  return with_python(request, [](char** arguments) -> std::optional<int> {
    pid_t child = 0;
    int status = 0;
    if (posix_spawnp(&child, arguments[0], nullptr, nullptr, arguments, environ) != 0 ||
        waitpid(child, &status, 0) < 0)
      return std::nullopt;
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  });
}

Command declare_report(CLI::App& command) {
  struct Arguments {
    std::string folder, movie;
    std::vector<std::string> runs;
  };
  const auto given = std::make_shared<Arguments>();
  command.add_option("DIR", given->folder, "A result folder")->required();
  command.add_option("--runs", given->runs,
                     "The runs to show: ids, or conditions such as scheme=644 'mu<1e-3'");
  command
      .add_option("--movie", given->movie,
                  "Write a film of them, as .gif or .mp4, in place of the page")
      ->type_name("FILE");
  return [given] {
    std::vector<std::string> request{"report", given->folder};
    if (!given->movie.empty()) request = {"movie", given->folder, given->movie};
    request.insert(request.end(), given->runs.begin(), given->runs.end());
    return become_python(request);
  };
}

Command declare_export(CLI::App& command) {
  const auto request = std::make_shared<std::vector<std::string>>(4, "");
  request->front() = "export";
  command.add_option("DIR", (*request)[1], "A result folder")->required();
  command.add_option("FILE", (*request)[2], "NetCDF-4, as .h5 or .nc, or MATLAB's .mat")
      ->required();
  command
      .add_option("--layout", (*request)[3],
                  "runs: one array u(run, t, x), the default for .h5. keys: a dimension for each "
                  "swept key, the default for .nc")
      ->check(CLI::IsMember({"runs", "keys"}));
  return [request] {
    if (request->back().empty()) request->pop_back();
    return become_python(*request);
  };
}

}  // namespace compacton::cli
