//===- FutharkTest.cpp - Futhark's data format ----------------------------===//

#include "remora/Runtime/Futhark.h"
#include "remora/Runtime/Text.h"
#include <gtest/gtest.h>

using namespace remora::runtime;
using namespace std::string_literals;

static std::string read(const std::string &bytes) {
  Expected<std::vector<Data>> values = readFutharkData(bytes, "t.in");
  return values ? formatValue(values->front().value)
                : values.getError().message;
}

TEST(Futhark, AU64KeepsItsValue) {
  EXPECT_EQ(read("b\2\0 u64\xFF\xFF\xFF\xFF\xFF\xFF\xFF\x7F"s),
            "9223372036854775807");
  EXPECT_EQ(read("b\2\0 u64\0\0\0\0\0\0\0\x80"s), "9223372036854775808");
  EXPECT_EQ(read("b\2\0 i64\0\0\0\0\0\0\0\x80"s), "-9223372036854775808");
  EXPECT_EQ(read("9223372036854775808u64"), "9223372036854775808");
  EXPECT_EQ(read("18446744073709551616u64"),
            "expected integers that fit in U64");
}
