//===- Files.cpp - Choosing a format, and replacing a file ----------------===//

#include "Formats.h"
#include "remora/Runtime/Text.h"
#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fcntl.h>
#include <random>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

using namespace remora::runtime;

namespace {

Expected<Data> readPrinted(const FileContents &file) {
  Expected<Value> value = parseValue(file.bytes, file.name);
  if (!value)
    return value.getError();
  bool adapts = value->kind == Value::Kind::Base &&
                (value->atom == Atom::Int || value->atom == Atom::Float);
  return Data{std::move(*value), adapts, {}, std::string(file.bytes)};
}

MaybeError writePrinted(const Value &value, std::FILE *out) {
  printValue(value, out);
  return std::nullopt;
}

template <char separator>
MaybeError writeSeparated(const Value &value, std::FILE *out) {
  return writeTable(value, separator, out);
}

struct Format {
  std::string_view extension;
  Expected<Data> (*read)(const FileContents &file);
  MaybeError (*write)(const Value &value, std::FILE *out);
};

constexpr Format formats[] = {
    {".npy", readNpy, writeNpy},
    {".csv", readTable, writeSeparated<','>},
    {".tsv", readTable, writeSeparated<'\t'>},
    {".txt", readTable, writeSeparated<' '>},
    {".png", readPng, writePng},
    {".value", readPrinted, writePrinted},
};

const Format *findFormat(std::string path) {
  for (char &c : path)
    c = char(std::tolower(uint8_t(c)));
  for (const Format &format : formats)
    if (path.ends_with(format.extension))
      return &format;
  return nullptr;
}

Error describeUnknownFormat(const std::string &path) {
  std::string known;
  for (const Format &format : formats)
    known.append(known.empty() ? "" : ", ").append(format.extension);
  return {path, "the name of a data file must end in one of " + known};
}

/// For standard input and other pipes, which have no extension.
const Format *guessFormat(std::string_view bytes) {
  if (bytes.starts_with(npyMagic))
    return findFormat(".npy");
  if (bytes.starts_with("\x89PNG"))
    return findFormat(".png");
  // A printed string takes one line; a table with a quoted header takes more.
  bool hasQuotedHeader = bytes.starts_with('"') &&
                         bytes.find('\n') < bytes.find_last_not_of(" \r\n");
  return findFormat(looksLikeValue(bytes) && !hasQuotedHeader ? ".value"
                                                              : ".txt");
}

Error describeErrno(const std::string &path, const char *action) {
  return {path, std::string("cannot ") + action + ": " + std::strerror(errno)};
}

/// Maps a regular file, and reads anything else.
Expected<FileContents> loadContents(int descriptor, const std::string &name) {
  struct stat status = {};
  fstat(descriptor, &status);
  if (S_ISREG(status.st_mode) && status.st_size > 0 &&
      lseek(descriptor, 0, SEEK_CUR) == 0) {
    size_t size = status.st_size;
    void *start = mmap(nullptr, size, PROT_READ, MAP_PRIVATE | MAP_POPULATE,
                       descriptor, 0);
    if (start != MAP_FAILED)
      return FileContents{name,
                          {static_cast<const char *>(start), size},
                          {start, [size](void *map) { munmap(map, size); }}};
  }
  auto bytes = std::make_shared<std::string>();
  char buffer[1 << 16];
  while (ssize_t size = read(descriptor, buffer, sizeof(buffer))) {
    if (size > 0)
      bytes->append(buffer, size);
    else if (errno != EINTR)
      return describeErrno(name, "read it");
  }
  return FileContents{name, *bytes, bytes};
}

Expected<Data> readOpenFile(int descriptor, const std::string &name,
                            const Format *format,
                            std::span<const std::string> fields) try {
  Expected<FileContents> file = loadContents(descriptor, name);
  if (!file)
    return file.getError();
  if (!format && !(format = guessFormat(file->bytes)))
    return describeUnknownFormat(name);
  file->fields = fields;
  Expected<Data> data = format->read(*file);
  if (!data && data.getError().site.empty())
    data.getError().site = name;
  return data;
} catch (const std::bad_alloc &) {
  return Error{name, "out of memory: the file is too large"};
}

/// Writes to `descriptor`, and closes it.
MaybeError writeAndClose(int descriptor, const std::string &path,
                         const std::function<MaybeError(std::FILE *)> &write) {
  std::FILE *out = descriptor < 0 ? nullptr : fdopen(descriptor, "wb");
  if (!out)
    return describeErrno(path, "write it");
  MaybeError error = write(out);
  bool hasFailed = std::ferror(out);
  if ((std::fclose(out) != 0 || hasFailed) && !error)
    error = describeErrno(path, "write it");
  if (error && error->site.empty())
    error->site = path;
  return error;
}

} // namespace

Expected<Data>
remora::runtime::readDataFile(const std::string &path,
                              std::span<const std::string> fields) {
  int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0)
    return describeErrno(path, "read it");
  struct stat status = {};
  fstat(descriptor, &status);
  const Format *format = findFormat(path);
  Expected<Data> data = format || S_ISFIFO(status.st_mode)
                            ? readOpenFile(descriptor, path, format, fields)
                            : describeUnknownFormat(path);
  close(descriptor);
  return data;
}

Expected<Data>
remora::runtime::readArgument(const std::string &argument, size_t position,
                              std::span<const std::string> fields) {
  if (argument == "-")
    return readOpenFile(STDIN_FILENO, "<stdin>", nullptr, fields);
  std::string name = "<argument " + std::to_string(position) + ">";
  if (looksLikeValue(argument) && !findFormat(argument))
    return readPrinted({name, argument, nullptr});
  if (!findFormat(argument) && access(argument.c_str(), F_OK) != 0)
    return Error{name, "'" + argument + "' is neither a value nor a file"};
  return readDataFile(argument, fields);
}

MaybeError remora::runtime::checkOutputFormat(const std::string &path) {
  return findFormat(path) ? MaybeError() : describeUnknownFormat(path);
}

MaybeError remora::runtime::writeDataFile(const std::string &path,
                                          const Value &value) {
  const Format *format = findFormat(path);
  if (!format)
    return describeUnknownFormat(path);
  return replaceFile(path,
                     [&](std::FILE *out) { return format->write(value, out); });
}

MaybeError remora::runtime::replaceFile(
    const std::string &path,
    const std::function<MaybeError(std::FILE *)> &write, bool isExecutable) {
  // A device or a pipe is written as it is, and a link keeps its target.
  struct stat old = {};
  bool exists = stat(path.c_str(), &old) == 0;
  if (exists && !S_ISREG(old.st_mode))
    return writeAndClose(open(path.c_str(), O_WRONLY | O_CLOEXEC), path, write);
  std::unique_ptr<char, void (*)(void *)> resolved(
      realpath(path.c_str(), nullptr), std::free);
  std::string target = resolved ? resolved.get() : path;

  std::string draft = target.substr(0, target.rfind('/') + 1) + ".remora-" +
                      std::to_string(std::random_device()()) + ".partial";
  int descriptor = open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                        isExecutable ? 0777 : 0666);
  if (descriptor < 0)
    return describeErrno(path, "write it");
  if (exists && !isExecutable)
    fchmod(descriptor, old.st_mode & 0777);
  MaybeError error = writeAndClose(descriptor, path, write);
  if (!error && rename(draft.c_str(), target.c_str()) != 0)
    error = describeErrno(path, "replace it");
  if (error)
    unlink(draft.c_str());
  return error;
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
  if (std::fflush(stdout) != 0 || std::ferror(stdout))
    return describeErrno("", "write to standard output");
  return std::nullopt;
}
