//===- Output.cpp - Replacing a file once the new one is whole ------------===//

#include "Formats.h"
#include <cerrno>
#include <fcntl.h>
#include <filesystem>
#include <random>
#include <sys/stat.h>
#include <unistd.h>

using namespace remora::runtime;

using Writer = std::function<MaybeError(std::FILE *)>;

/// The file that `path` leads to, which need not exist yet.
static std::filesystem::path followLinks(std::filesystem::path path) {
  constexpr int maxLinks = 40;
  std::error_code code;
  for (int i = 0; i < maxLinks && is_symlink(path, code); ++i)
    path = path.parent_path() / read_symlink(path, code);
  return path;
}

static MaybeError writeAndClose(int descriptor, const std::string &path,
                                const Writer &write) {
  std::FILE *out = descriptor < 0 ? nullptr : fdopen(descriptor, "wb");
  if (!out)
    return describeErrno(path, "write it");
  MaybeError error;
  try {
    error = write(out);
  } catch (const std::bad_alloc &) {
    error = {path, "out of memory"};
  }
  bool hasFailed = std::ferror(out);
  if ((std::fclose(out) != 0 || hasFailed) && !error)
    error = describeErrno(path, "write it");
  if (error && error->site.empty())
    error->site = path;
  return error;
}

namespace {
/// A new file in a folder. Where the system allows, it has no name until it is
/// whole, so that a kill leaves nothing behind.
class DraftFile {
public:
  DraftFile(const std::filesystem::path &folder, mode_t mode)
      : name(folder / (".remora-" + std::to_string(std::random_device()()) +
                       ".partial")) {
#ifdef O_TMPFILE
    if (access("/proc/self/fd", X_OK) == 0)
      descriptor =
          open((folder / ".").c_str(), O_WRONLY | O_TMPFILE | O_CLOEXEC, mode);
#endif
    if (descriptor < 0) {
      descriptor =
          open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
      hasName = descriptor >= 0;
    }
  }
  DraftFile(const DraftFile &) = delete;

  ~DraftFile() {
    if (descriptor >= 0)
      close(descriptor);
    if (hasName)
      unlink(name.c_str());
  }

  bool moveTo(const std::filesystem::path &target) {
    std::string self = "/proc/self/fd/" + std::to_string(descriptor);
    if (!hasName && linkat(AT_FDCWD, self.c_str(), AT_FDCWD, name.c_str(),
                           AT_SYMLINK_FOLLOW) != 0)
      return false;
    hasName = std::rename(name.c_str(), target.c_str()) != 0;
    return !hasName;
  }

  int descriptor = -1;

private:
  std::string name;
  bool hasName = false;
};
} // namespace

MaybeError remora::runtime::checkReplaceable(const std::string &path) {
  struct stat old = {};
  bool exists = stat(path.c_str(), &old) == 0;
  if (S_ISDIR(old.st_mode))
    return Error{path, "cannot write it: it is a folder"};
  // Renaming would replace even a file that is read-only.
  if (exists && access(path.c_str(), W_OK) != 0 && errno != ETXTBSY)
    return describeErrno(path, "write it");
  if ((!exists || S_ISREG(old.st_mode)) &&
      access((followLinks(path).parent_path() / ".").c_str(), W_OK) != 0)
    return describeErrno(path, "write in its folder");
  return std::nullopt;
}

MaybeError remora::runtime::replaceFile(const std::string &path,
                                        const Writer &write,
                                        bool isExecutable) {
  if (MaybeError error = checkReplaceable(path))
    return error;
  // A device or a pipe is written as it is.
  struct stat old = {};
  bool exists = stat(path.c_str(), &old) == 0;
  if (exists && !S_ISREG(old.st_mode))
    return writeAndClose(open(path.c_str(), O_WRONLY | O_CLOEXEC), path, write);

  std::filesystem::path target = followLinks(path);
  DraftFile draft(target.parent_path(), isExecutable ? 0777 : 0666);
  if (draft.descriptor < 0)
    return describeErrno(path, "write it");
  if (exists && !isExecutable)
    fchmod(draft.descriptor, old.st_mode & 0777);
  if (MaybeError error = writeAndClose(
          fcntl(draft.descriptor, F_DUPFD_CLOEXEC, 0), path, write))
    return error;
  return draft.moveTo(target) ? MaybeError()
                              : describeErrno(path, "replace it");
}

MaybeError remora::runtime::replaceFile(const std::string &path,
                                        std::string_view bytes,
                                        bool isExecutable) {
  auto write = [&](std::FILE *out) {
    std::fwrite(bytes.data(), 1, bytes.size(), out);
    return std::nullopt;
  };
  return replaceFile(path, write, isExecutable);
}

MaybeError remora::runtime::writeStandardOutput(std::string_view text) {
  std::fwrite(text.data(), 1, text.size(), stdout);
  if (std::fflush(stdout) == 0 && !std::ferror(stdout))
    return std::nullopt;
  return errno == EPIPE ? Error()
                        : describeErrno("", "write to standard output");
}
