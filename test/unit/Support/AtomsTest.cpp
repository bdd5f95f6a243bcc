//===- AtomsTest.cpp - The table of atoms ---------------------------------===//

#include "remora/Support/Atoms.h"
#include <gtest/gtest.h>

using namespace remora;

namespace {

TEST(Atoms, EachNameLeadsBackToItsRow) {
  for (const AtomInfo &row : atomTable)
    for (AtomColumn column :
         {&AtomInfo::name, &AtomInfo::npyCode, &AtomInfo::dtype,
          &AtomInfo::futharkType, &AtomInfo::conversion})
      EXPECT_EQ(findAtom(row.*column, column),
                (row.*column).empty() ? std::nullopt : std::optional(row.atom));
}

TEST(Atoms, KindsAgreeWithTheTypesInMemory) {
  for (const AtomInfo &row : atomTable)
    visitAtom(row.atom, [&]<typename T>(T) {
      EXPECT_EQ(isFloat(row.atom), std::is_floating_point_v<T> || ShortAtom<T>)
          << row.name;
      EXPECT_EQ(isComplex(row.atom), ComplexAtom<T>) << row.name;
      EXPECT_EQ(isSigned(row.atom), std::signed_integral<T>) << row.name;
      EXPECT_EQ(isNumber(row.atom), !row.conversion.empty()) << row.name;
    });
}

TEST(Atoms, StorageHoldsTheFirstAtomThatFits) {
  EXPECT_EQ(findUsualAtom(64), Atom::Int);
  EXPECT_EQ(findUsualAtom(32), Atom::I32);
  EXPECT_EQ(findUsualAtom(8), Atom::U8);
  EXPECT_EQ(findUsualAtom(1), Atom::Bool);
  EXPECT_EQ(findUsualAtom(16), Atom::I16);
  EXPECT_EQ(findUsualAtom(128), std::nullopt);
}

template <typename T>
void expectRoundingToNearestEven(uint16_t infinity) {
  auto round = [](double number) { return std::bit_cast<uint16_t>(T(number)); };
  for (uint16_t bits = 0; bits < infinity; ++bits) {
    double low = std::bit_cast<T>(bits);
    // Infinity takes the place of the number that would follow the greatest.
    double high = bits + 1 < infinity
                      ? std::bit_cast<T>(uint16_t(bits + 1))
                      : 2 * low - std::bit_cast<T>(uint16_t(bits - 1));
    double tie = (low + high) / 2;
    ASSERT_EQ(round(-low), bits | 0x8000);
    ASSERT_EQ(round(std::nextafter(tie, low)), bits);
    ASSERT_EQ(round(tie), bits + bits % 2);
    ASSERT_EQ(round(std::nextafter(tie, high)), bits + 1);
  }
  EXPECT_EQ(float(T(1.5)), 1.5);
  EXPECT_EQ(float(T(-1e300)), -INFINITY);
  EXPECT_TRUE(std::isnan(float(T(NAN))));
}

TEST(Atoms, ShortFloatsRoundOnce) {
  expectRoundingToNearestEven<Half>(0x7C00);
  expectRoundingToNearestEven<BrainFloat>(0x7F80);
}

} // namespace
