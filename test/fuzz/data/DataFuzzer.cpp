//===- DataFuzzer.cpp - Printed values, tables, arrays and pictures -------===//

#include "Formats.h"
#include "Fuzz.h"
#include "remora/Runtime/Arrays.h"
#include "remora/Runtime/Futhark.h"
#include "remora/Runtime/Text.h"
#include <zlib.h>

using namespace remora::runtime;
using remora::fuzz::require;

/// Otherwise libpng would refuse every mutation at once.
static void mendChecksums(std::string &picture) {
  auto *bytes = reinterpret_cast<uint8_t *>(picture.data());
  for (size_t at = 8, size = 0; at + 12 <= picture.size(); at += size + 12) {
    size = size_t(bytes[at]) << 24 | bytes[at + 1] << 16 | bytes[at + 2] << 8 |
           bytes[at + 3];
    if (at + size + 12 > picture.size())
      return;
    uLong sum = crc32(0, bytes + at + 4, size + 4);
    for (int i = 0; i < 4; ++i)
      bytes[at + size + 8 + i] = uint8_t(sum >> (24 - 8 * i));
  }
}

static void checkPrinting(const Value &value) {
  formatValue(value, PrintStyle::Terminal);
  std::string printed = formatValue(value);
  Expected<Value> again = parseValue(printed, "printed");
  require(bool(again), "a printed value reads back", printed);
  // An F32 reads back as the Float that has its digits.
  require(value.atom == Atom::F32 || formatValue(*again) == printed,
          "a printed value reads back the same", printed);
}

static void checkReading(const std::string &name, std::string_view bytes,
                         const WantedTable &wanted = {}) {
  Expected<Data> data = readContents({name, bytes, nullptr, wanted});
  if (!data)
    return require(data.getError().site.starts_with(name) &&
                       !data.getError().message.empty(),
                   "a refusal names the file and a cause");
  checkPrinting(data->value);
  if (data->adapts && data->value.kind == Value::Kind::Base)
    for (Atom atom : {Atom::U8, Atom::F32})
      (void)adaptArray(data->value, atom);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  std::string_view contents(reinterpret_cast<const char *>(bytes), size);
  if (contents.starts_with("\x89PNG")) {
    std::string picture(contents);
    mendChecksums(picture);
    checkReading("fuzz.png", picture);
    return 0;
  }
  checkReading("<stdin>", contents);
  checkReading("fuzz.value", contents);
  checkReading("fuzz.csv", contents, {.fields = {"x", "y"}});
  checkReading("fuzz.csv", contents, {{"x", "y"}, {Atom::Int, Atom::Bool}});
  if (Expected<std::vector<Data>> values = readFutharkData(contents, "fuzz.in"))
    for (const Data &data : *values)
      checkPrinting(data.value);
  return 0;
}
