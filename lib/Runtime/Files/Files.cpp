//===- Files.cpp - Choosing a format, and reading a file ------------------===//

#include "Cells.h"
#include "Formats.h"
#include "remora/Runtime/Console.h"
#include "remora/Runtime/Text.h"
#include "remora/Support/Encoding.h"
#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fcntl.h>
#include <filesystem>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

using namespace remora::runtime;

namespace {

Expected<Data> readPrinted(const FileContents &file) {
  std::string storage;
  Expected<std::string_view> text = decodeText(file.bytes, storage);
  if (!text)
    return text.getError();
  Expected<Value> value = parseValue(
      *text, file.name,
      /*keepsU64=*/std::ranges::count(file.wanted.atoms, Atom::U64) != 0);
  if (!value)
    return value.getError();
  bool adapts = value->kind == Value::Kind::Base &&
                (value->atom == Atom::Int || value->atom == Atom::Float ||
                 value->atom == Atom::Complex);
  return Data{std::move(*value), adapts, {}, std::string(*text)};
}

/// A table, or what `remora run > FILE` left. Only a value starts with a
/// bracket, unless a table's title or header does.
Expected<Data> readTableOrPrinted(const FileContents &file, bool takesScalars) {
  std::string storage;
  Expected<std::string_view> text = decodeText(file.bytes, storage);
  if (!text)
    return readTable(file);
  FileContents decoded{file.name, *text, nullptr, file.wanted};
  if (takesScalars ? !looksLikeValue(*text) : text->find_first_of("[({") != 0)
    return readTable(decoded);
  Expected<Data> value = readPrinted(decoded);
  if (value)
    return value;
  if (text->starts_with('"'))
    return readTable(decoded);
  std::string_view title = text->substr(0, text->find('\n'));
  bool hasWords =
      std::ranges::any_of(title, [](uint8_t c) { return std::isalpha(c); });
  Expected<Data> table = hasWords ? readTable(decoded) : value;
  return table ? table : value;
}

Expected<Data> readText(const FileContents &file) {
  return readTableOrPrinted(file, /*takesScalars=*/false);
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
    {".txt", readText, writeSeparated<' '>},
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
  std::vector<std::string_view> extensions;
  for (const Format &format : formats) {
    known.append(known.empty() ? "" : ", ").append(format.extension);
    extensions.push_back(format.extension);
  }
  std::string extension =
      toLowerCase(std::filesystem::path(path).extension().string());
  bool isWorkbook = extension.starts_with(".xls") || extension == ".ods";
  return {path, "the name of a data file must end in one of " + known +
                    (isWorkbook ? "; a spreadsheet can save and open .csv"
                                : suggestName(extension, extensions))};
}

/// For standard input and other pipes, which have no extension.
Expected<Data> readUnnamed(const FileContents &file) {
  if (file.bytes.starts_with(npyMagic))
    return readNpy(file);
  if (file.bytes.starts_with("\x89PNG"))
    return readPng(file);
  return readTableOrPrinted(file, /*takesScalars=*/true);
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
                            const WantedTable &wanted) try {
  Expected<FileContents> file = loadContents(descriptor, name);
  if (!file)
    return file.getError();
  file->wanted = wanted;
  return readContents(*file);
} catch (const std::bad_alloc &) {
  return Error{name, "out of memory: the file is too large"};
}

} // namespace

Error remora::runtime::describeErrno(const std::string &path,
                                     const char *action) {
  return {path, std::string("cannot ") + action + ": " + std::strerror(errno)};
}

Expected<Data> remora::runtime::readContents(const FileContents &file) {
  const Format *format = findFormat(file.name);
  Expected<Data> data = format ? format->read(file) : readUnnamed(file);
  if (!data && data.getError().site.empty())
    data.getError().site = file.name;
  return data;
}

std::string remora::runtime::suggestFile(const std::string &path) {
  std::string folder = path.substr(0, path.rfind('/') + 1);
  std::vector<std::string> names;
  std::error_code code;
  for (std::filesystem::directory_iterator entry(folder + ".", code), end;
       !code && entry != end; entry.increment(code))
    names.push_back(entry->path().filename());
  std::ranges::sort(names);
  std::string name = path.substr(folder.size());
  if (std::ranges::binary_search(names, name))
    return "";
  return suggestName(name,
                     std::vector<std::string_view>(names.begin(), names.end()));
}

Expected<Data> remora::runtime::readDataFile(const std::string &path,
                                             const WantedTable &wanted) {
  int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) {
    Error error = describeErrno(path, "read it");
    error.message += suggestFile(path);
    return error;
  }
  struct stat status = {};
  fstat(descriptor, &status);
  Expected<Data> data = findFormat(path) || S_ISFIFO(status.st_mode)
                            ? readOpenFile(descriptor, path, wanted)
                            : describeUnknownFormat(path);
  close(descriptor);
  return data;
}

Expected<Data> remora::runtime::readArgument(const std::string &argument,
                                             size_t position,
                                             const WantedTable &wanted) {
  auto warn = [](Expected<Data> data) {
    for (const Error &warning : data ? data->warnings : std::vector<Error>())
      std::fputs(
          formatMessage(warning, {}, wantsColour(stderr), "warning").c_str(),
          stderr);
    return data;
  };
  if (argument == "-")
    return warn(readOpenFile(STDIN_FILENO, "<stdin>", wanted));
  std::string name = "<argument " + std::to_string(position) + ">";
  if (looksLikeValue(argument) && !findFormat(argument))
    return readPrinted({name, argument, nullptr, wanted});
  if (!findFormat(argument) && access(argument.c_str(), F_OK) != 0)
    return Error{name, "'" + argument + "' is neither a value nor a file" +
                           suggestFile(argument)};
  return warn(readDataFile(argument, wanted));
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
