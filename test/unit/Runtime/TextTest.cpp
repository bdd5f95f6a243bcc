//===- TextTest.cpp - Printing and parsing values -------------------------===//

#include "remora/Runtime/Text.h"
#include "remora/Runtime/Arrays.h"
#include <bit>
#include <cmath>
#include <gtest/gtest.h>
#include <numeric>
#include <random>
#include <sstream>

using namespace remora::runtime;

namespace {

std::string reprint(const std::string &text,
                    PrintStyle style = PrintStyle::Exact) {
  Expected<Value> value = parseValue(text, "v");
  return value ? formatValue(*value, style) : formatMessage(value.getError());
}

TEST(Text, PrintedValuesAreFixedPoints) {
  for (std::string text :
       {"-9223372036854775808", "[1.0 0.0001 1e-7 1.5e16 -0.0 nan -inf]",
        "[#t #f]", "#\\space", "#\\(", "[\"a\\\"\" \"\\né\"]",
        "(array (2 0) F32)", "[(box [1]) (box (array (0) Int))]",
        "[{(x 1) (y [2 3])} {(x 4) (y [5 6])}]", "(array (0) {(x [Int 2])})"})
    EXPECT_EQ(reprint(text), text);
}

TEST(Text, EveryFiniteFloatReadsBackTheSame) {
  std::mt19937_64 random(1);
  for (int i = 0; i < 20000; ++i) {
    double x =
        i % 2 ? std::bit_cast<double>(random())
              : std::ldexp(double(random() % 100000), int(random() % 90) - 45);
    if (!std::isnormal(x))
      continue;
    Expected<Value> read =
        parseValue(formatValue(borrowArray(Atom::Float, {}, &x)), "");
    ASSERT_TRUE(read && read->atom == Atom::Float) << x;
    ASSERT_EQ(*getAtoms<double>(*read), x);
  }
}

TEST(Text, ErrorsAreLocated) {
  EXPECT_EQ(reprint("[1\n 2x]"),
            "v:2:2: error: expected a value, found '2x'\n");
  EXPECT_EQ(reprint("[1 2"), "v:1:1: error: this bracket is never closed\n");
  EXPECT_EQ(reprint(std::string(1000000, '[')),
            "v:1:202: error: limit: a value may nest 200 deep\n");
}

TEST(Text, ATerminalGetsAlignedAndAbridgedArrays) {
  EXPECT_EQ(reprint("[[1 200] [-30 4]]", PrintStyle::Terminal),
            "[[  1 200]\n [-30   4]]");
  std::vector<int64_t> atoms(2000);
  std::iota(atoms.begin(), atoms.end(), 0);
  EXPECT_EQ(formatValue(borrowArray(Atom::Int, {2000}, atoms.data()),
                        PrintStyle::Terminal),
            "[0 1 2 ... 1997 1998 1999] ; shape [2000]");
}

TEST(Text, ATerminalGetsDecimalPointsInLine) {
  EXPECT_EQ(reprint("(box [[1.25 10] [-30 nan]])", PrintStyle::Terminal),
            "(box [[  1.25  10.0]\n      [-30.0  nan  ]])");
  EXPECT_EQ(reprint("[{(x 1)} {(x 2)}]", PrintStyle::Terminal),
            "[{(x 1)}\n {(x 2)}]");
}

TEST(Text, ATerminalGetsShortLinesAndNoFlood) {
  std::vector<int64_t> atoms(1 << 18, 123456);
  std::istringstream lines(formatValue(
      borrowArray(Atom::Int, {100}, atoms.data()), PrintStyle::Terminal));
  for (std::string line; std::getline(lines, line);)
    EXPECT_LE(line.size(), 80u);
  Value cube = borrowArray(Atom::Int, std::vector<int64_t>(9, 4), atoms.data());
  EXPECT_LT(formatValue(cube, PrintStyle::Terminal).size(), 60000u);
}

TEST(Text, PastedCharactersAreNamed) {
  EXPECT_EQ(reprint("[1\u00A02]"), "v:1:3: error: this is a no-break space "
                                   "(U+00A0); write a plain space instead\n");
}

TEST(Text, ACaretCountsCharactersRatherThanBytes) {
  EXPECT_EQ(formatMessage({"a:b:2:5", "bad"}, {{"a:b", "1\r\n(λ x)\r\n"}}),
            "a:b:2:5: error: bad\n(λ x)\n   ^\n");
}

} // namespace
