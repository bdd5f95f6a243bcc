//===- Npy.cpp - NumPy's array files --------------------------------------===//

#include "Formats.h"
#include "remora/Runtime/Arrays.h"
#include "remora/Runtime/Text.h"
#include <algorithm>
#include <bit>
#include <charconv>
#include <cstring>

using namespace remora;
using namespace remora::runtime;

namespace {

constexpr char nativeOrder =
    std::endian::native == std::endian::little ? '<' : '>';

/// What follows `'key':` in the header, which is a Python dictionary.
std::string_view findHeaderEntry(std::string_view header,
                                 const std::string &key) {
  size_t start =
      std::min(header.find("'" + key + "'"), header.find('"' + key + '"'));
  start = header.find_first_not_of(": ", header.find(':', start));
  return start == header.npos ? "" : header.substr(start);
}

std::optional<std::vector<int64_t>> parseShapeTuple(std::string_view text) {
  if (!text.starts_with('(') || text.find(')') == text.npos)
    return std::nullopt;
  text = text.substr(1, text.find(')') - 1);
  std::vector<int64_t> shape;
  for (size_t start; (start = text.find_first_not_of("L, ")) != text.npos;) {
    auto [end, code] = std::from_chars(
        text.data() + start, text.data() + text.size(), shape.emplace_back());
    if (code != std::errc() || shape.back() < 0)
      return std::nullopt;
    text.remove_prefix(end - text.data());
  }
  return shape;
}

/// NumPy's own name for a type code such as `u2`.
std::string nameDtype(std::string_view code) {
  constexpr std::string_view kinds = "iufcOSUVMm";
  constexpr std::array<const char *, 10> names = {
      "int",   "uint", "float", "complex",    "object",
      "bytes", "str",  "void",  "datetime64", "timedelta64"};
  size_t kind = kinds.find_first_of(code.substr(0, 1));
  if (kind == kinds.npos)
    return std::string(code);
  uint16_t size = 0;
  std::from_chars(code.data() + 1, code.data() + code.size(), size);
  return names[kind] + (kind < kinds.find('O') ? std::to_string(8 * size) : "");
}

/// Copies atoms that are misaligned, byte-swapped or in Fortran order.
template <size_t Size>
void rearrangeAtoms(const char *from, Value &array, bool isSwapped,
                    bool isFortran) {
  // The parts of a complex keep their order.
  size_t part = getSize(getRealAtom(array.atom));
  int64_t count = countAtoms(array.shape);
  std::vector<int64_t> shape = isFortran ? array.shape : std::vector{count};
  std::vector<int64_t> place(shape.size()), strides = {Size};
  for (int64_t extent : shape)
    strides.push_back(strides.back() * extent);
  char *to = getMutableAtoms<char>(array);
  for (int64_t i = 0, offset = 0; i < count; ++i, to += Size) {
    std::memcpy(to, from + offset, Size);
    for (size_t start = 0; isSwapped && start < Size; start += part)
      std::reverse(to + start, to + start + part);
    for (size_t axis = shape.size(); axis--; place[axis] = 0) {
      offset += strides[axis];
      if (++place[axis] < shape[axis])
        break;
      offset -= strides[axis + 1];
    }
  }
}

bool holdsCodePoints(std::string_view bytes, bool isSwapped) {
  for (uint32_t code = 0; !bytes.empty(); bytes.remove_prefix(sizeof(code))) {
    std::memcpy(&code, bytes.data(), sizeof(code));
    if ((isSwapped ? __builtin_bswap32(code) : code) > 0x10FFFF)
      return false;
  }
  return true;
}

Error describeDamage(const std::string &what) {
  return {"", "this .npy file is " + what};
}

/// Removes the header from the front of `bytes`.
Expected<std::string_view> takeHeader(std::string_view &bytes) {
  if (!bytes.starts_with(npyMagic))
    return Error{"", bytes.starts_with("PK")
                         ? "this is a .npz archive, not a .npy file"
                         : "this is not a .npy file"};
  if (bytes.size() < 12)
    return describeDamage("truncated");
  int version = uint8_t(bytes[6]);
  if (version < 1 || version > 3)
    return describeDamage("of version " + std::to_string(version) +
                          "; versions 1 to 3 can be read");
  size_t start = version == 1 ? 10 : 12, size = 0;
  for (size_t i = start; i-- > 8;)
    size = size << 8 | uint8_t(bytes[i]);
  if (bytes.size() < start + size)
    return describeDamage("truncated in its header");
  std::string_view header = bytes.substr(start, size);
  bytes.remove_prefix(start + size);
  return header;
}

} // namespace

Expected<Data> remora::runtime::readNpy(const FileContents &file) {
  std::string_view bytes = file.bytes;
  Expected<std::string_view> header = takeHeader(bytes);
  if (!header)
    return header.getError();
  std::string_view type = findHeaderEntry(*header, "descr");
  std::string_view order = findHeaderEntry(*header, "fortran_order");
  auto shape = parseShapeTuple(findHeaderEntry(*header, "shape"));
  if (type.starts_with('['))
    return Error{"", "structured arrays cannot be read; save each field as an "
                     "array of its own"};
  if (type.size() < 4 || !shape || countAtoms(*shape) < 0 ||
      !(order.starts_with("True") || order.starts_with("False")))
    return describeDamage("damaged: its header cannot be read");
  if (shape->size() > maxArgumentRank)
    return Error{"", describeRankLimit()};

  std::string_view code = type.substr(2, type.find(type[0], 2) - 2);
  std::optional<Atom> known = findAtom(code, &AtomInfo::npyCode);
  if (!known)
    return Error{"", "arrays of dtype " + nameDtype(code) +
                         " cannot be read; convert with astype to " +
                         listAtoms(&AtomInfo::dtype, "or")};
  Atom atom = *known;
  size_t size = getSize(atom), count = countAtoms(*shape);
  if (bytes.size() / size < count)
    return describeDamage("truncated: shape " + formatShape(*shape) +
                          " needs " + std::to_string(count) +
                          " atoms, but it has " +
                          std::to_string(bytes.size() / size));
  if (atom == Atom::Bool &&
      std::ranges::any_of(bytes.substr(0, count),
                          [](uint8_t b) { return b > 1; }))
    return describeDamage("damaged: a bool in it is neither 0 nor 1");

  bool isSwapped = size > 1 && type[1] == ('<' + '>' - nativeOrder);
  bool isFortran = order.starts_with("True") && shape->size() > 1;
  if (atom == Atom::Char &&
      !holdsCodePoints(bytes.substr(0, count * size), isSwapped))
    return describeDamage("damaged: a character in it is not in Unicode");
  if (!count || (!isSwapped && !isFortran &&
                 reinterpret_cast<uintptr_t>(bytes.data()) % size == 0)) {
    Value array = borrowArray(atom, std::move(*shape), nullptr);
    array.data = {file.owner, bytes.data()};
    return Data{std::move(array)};
  }
  Expected<Value> array = allocateArray(atom, std::move(*shape));
  if (!array)
    return array.getError();
  visitAtom(atom, [&]<typename T>(T) {
    rearrangeAtoms<sizeof(T)>(bytes.data(), *array, isSwapped, isFortran);
  });
  return Data{std::move(*array)};
}

MaybeError remora::runtime::writeNpy(const Value &value, std::FILE *out) {
  if (value.kind == Value::Kind::Box && value.shape.empty())
    return writeNpy(value.children[0], out);
  if (value.kind != Value::Kind::Base)
    return Error{"", "a .npy file cannot hold records, functions or an array "
                     "of boxes; a .value file holds any data"};
  int64_t size = getSize(value.atom);
  std::string header = "{'descr': '";
  header.append(1, size == 1 ? '|' : nativeOrder)
      .append(getInfo(value.atom).npyCode)
      .append("', 'fortran_order': False, 'shape': (");
  for (int64_t extent : value.shape)
    header += std::to_string(extent) + ", ";
  header += "), }";
  // The atoms start at a multiple of 64 bytes.
  constexpr size_t prefixSize = 10;
  header.append(63 - (prefixSize + header.size()) % 64, ' ') += '\n';
  std::string prefix(npyMagic);
  prefix += {1, 0, char(header.size()), char(header.size() >> 8)};
  header.insert(0, prefix);
  std::fwrite(header.data(), 1, header.size(), out);
  if (int64_t count = countAtoms(value.shape))
    std::fwrite(value.data.get(), size, count, out);
  return std::nullopt;
}
