//===- Effects.cpp - What a running program reads and writes --------------===//

#include "remora/Runtime/Effects.h"
#include "Objects.h"
#include "remora/Runtime/Arrays.h"
#include "remora/Runtime/Text.h"
#include "remora/Support/Encoding.h"
#include <algorithm>
#include <cstring>
#include <sys/stat.h>

using namespace remora::runtime;

namespace {

using File = std::unique_ptr<std::FILE, int (*)(std::FILE *)>;

Expected<std::string> decodePath(std::span<const int64_t> name) {
  std::string path;
  for (int64_t codePoint : name) {
    if (codePoint <= 0 || codePoint > 0x10FFFF)
      return Error{"", "a file's name cannot hold the character code " +
                           std::to_string(codePoint)};
    appendUTF8(path, char32_t(codePoint));
  }
  return path;
}

Error describeFileError(const char *action, const std::string &path) {
  return {"", std::string("cannot ") + action + " " + path + ": " +
                  std::strerror(errno)};
}

Expected<Value> readRaw(std::FILE *file, const std::string &path, Atom atom,
                        std::span<const int64_t> shape) {
  Expected<Value> array = allocateArray(atom, {shape.begin(), shape.end()});
  if (!array)
    return array;
  size_t wanted = countAtoms(shape) * getSize(atom);
  size_t size =
      wanted ? std::fread(getMutableAtoms<char>(*array), 1, wanted, file) : 0;
  if (size == wanted && std::fgetc(file) == EOF && !std::ferror(file))
    return array;
  if (std::ferror(file))
    return describeFileError("read", path);
  struct stat status = {};
  fstat(fileno(file), &status);
  return Error{"", "an array of shape " + formatShape(shape) + " takes " +
                       std::to_string(wanted) + " bytes, but " + path +
                       " has " +
                       (S_ISREG(status.st_mode) ? std::to_string(status.st_size)
                                                : "another size")};
}

Expected<Value> readText(std::FILE *file, const std::string &path, Atom atom,
                         std::span<const int64_t> shape) {
  std::string bytes, storage;
  char buffer[1 << 14];
  while (size_t size = std::fread(buffer, 1, sizeof(buffer), file))
    bytes.append(buffer, size);
  if (std::ferror(file))
    return describeFileError("read", path);
  auto text = decodeText(bytes, storage);
  Expected<Value> value = text ? parseValue(*text, path) : text.getError();
  if (!value) {
    const Error &error = value.getError();
    return Error{"", (error.site.empty() ? path : error.site) + ": " +
                         error.message};
  }
  if (value->kind != Value::Kind::Base)
    return Error{"", path + ": " + unreadableMessage};
  if (!std::ranges::equal(value->shape, shape))
    return Error{"", path + " holds an array of shape " +
                         formatShape(value->shape) + ", not " +
                         formatShape(shape)};
  if (countAtoms(shape) == 0)
    return allocateArray(atom, value->shape);
  Expected<Value> array = adaptArray(*value, atom);
  return array ? array : Error{"", path + ": " + array.getError().message};
}

std::span<const int64_t> getIntegers(const RemoraRtObject *vector) {
  return {static_cast<const int64_t *>(vector->data),
          vector->bytes / sizeof(int64_t)};
}

} // namespace

MaybeError remora::runtime::traceValue(std::span<const int64_t> name,
                                       const Value &value) {
  std::string line = formatValue(value) + "\n";
  if (name.empty()) {
    std::fputs(line.c_str(), stderr);
    return std::nullopt;
  }
  Expected<std::string> path = decodePath(name);
  if (!path)
    return path.getError();
  static std::mutex appending;
  std::lock_guard lock(appending);
  File file(std::fopen(path->c_str(), "a"), std::fclose);
  if (!file || std::fputs(line.c_str(), file.get()) < 0 ||
      std::fflush(file.get()) != 0)
    return describeFileError("write", *path);
  return std::nullopt;
}

Expected<Value> remora::runtime::readArrayFile(std::span<const int64_t> name,
                                               Atom atom,
                                               std::span<const int64_t> shape,
                                               bool isRaw) {
  Expected<std::string> path = decodePath(name);
  if (!path)
    return path.getError();
  File file(std::fopen(path->c_str(), "rb"), std::fclose);
  if (!file)
    return describeFileError("read", *path);
  return (isRaw ? readRaw : readText)(file.get(), *path, atom, shape);
}

Value remora::runtime::openUnboxed(Value value) {
  if (value.fieldNames.size() != 1 || value.fieldNames[0] != unboxedField ||
      value.children[0].kind != Value::Kind::Box)
    return value;
  Value boxes = std::move(value.children[0]);
  std::vector<Value> &cells = boxes.children;
  for (Value &cell : cells)
    cell = openUnboxed(std::move(cell));
  if (boxes.shape.empty())
    return std::move(cells[0]);
  if (cells.empty() || std::ranges::any_of(cells, [&](const Value &cell) {
        return cell.kind != Value::Kind::Base || cell.shape != cells[0].shape;
      }))
    return boxes;

  std::vector<int64_t> shape = boxes.shape;
  shape.insert(shape.end(), cells[0].shape.begin(), cells[0].shape.end());
  Expected<Value> array = allocateArray(cells[0].atom, shape);
  if (!array)
    return boxes;
  char *next = getMutableAtoms<char>(*array);
  for (const Value &cell : cells)
    next = std::copy_n(getAtoms<char>(cell),
                       countAtoms(cell.shape) * getSize(cell.atom), next);
  return std::move(*array);
}

RemoraRtObject *remoraRtReadFile(RemoraRtContext *context, RemoraRtObject *name,
                                 RemoraRtObject *extents, int32_t atom,
                                 int32_t isRaw, const char *site) try {
  Expected<Value> array =
      readArrayFile(getIntegers(name), Atom(atom), getIntegers(extents), isRaw);
  if (!array) {
    failCall(context, site, array.getError().message);
    return nullptr;
  }
  int64_t count = countAtoms(array->shape), size = getSize(array->atom);
  RemoraRtObject *result = remoraRtAllocate(context, count, size, 0, site);
  if (result)
    std::copy_n(getAtoms<char>(*array), count * size,
                static_cast<char *>(result->data));
  return result;
} catch (const std::bad_alloc &) {
  failCall(context, site, "out of memory");
  return nullptr;
}
