#include "io/system/process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>

#include "io/system/file.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

const Words& environment() {
  static const Words variables = [] {
    Words found;
    for (char** variable = environ; *variable != nullptr; ++variable) found.emplace_back(*variable);
    return found;
  }();
  return variables;
}

std::vector<char*> pointersTo(Words& words) {
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  return pointers;
}

std::string readToEnd(int descriptor, std::string_view hopeless) {
  std::string text;
  std::array<char, 4096> buffer{};
  while (true) {
    const ssize_t count = read(descriptor, buffer.data(), buffer.size());
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) return text;
    text.append(buffer.data(), static_cast<std::size_t>(count));
    if (!hopeless.empty() && text.find(hopeless) != std::string::npos) return text;
  }
}

}  // namespace

void rememberEnvironment() {
  environment();
}

std::optional<Completed> runProgram(const Words& command, const RunOptions& options) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) failWithErrno("run", command.front());
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  if (options.captures) {
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDERR_FILENO);
  }
  Words arguments = command;
  Words variables = environment();
  std::erase_if(variables, [&](std::string_view variable) {
    return options.withholds && options.withholds(variable.substr(0, variable.find('=')));
  });
  pid_t child = 0;
  const int error = posix_spawnp(&child, command.front().c_str(), &actions, nullptr,
                                 pointersTo(arguments).data(), pointersTo(variables).data());
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  Completed completed{.output = readToEnd(ends[0], options.hopeless)};
  close(ends[0]);
  if (error == ENOENT) return std::nullopt;
  errno = error;
  if (error != 0) failWithErrno("run", command.front());
  if (!options.hopeless.empty() && completed.output.find(options.hopeless) != std::string::npos)
    kill(child, SIGKILL);
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  completed.status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  return completed;
}

Words wordsOf(std::string_view text) {
  Words words;
  for (const std::string_view word : split(text, ' ')) {
    if (!word.empty()) words.emplace_back(word);
  }
  return words;
}

std::string shellQuoted(const std::string& word) {
  const auto harmless = [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') ||
           std::string_view("_-+=.,:/@%").find(c) != std::string_view::npos;
  };
  if (!word.empty() && std::ranges::all_of(word, harmless)) return word;
  std::string quoted = "'";
  for (const char c : word) quoted += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return quoted + "'";
}

std::string shellQuoted(const Words& words) {
  std::string line;
  for (const std::string& word : words) line += (line.empty() ? "" : " ") + shellQuoted(word);
  return line;
}

}  // namespace cosplit
