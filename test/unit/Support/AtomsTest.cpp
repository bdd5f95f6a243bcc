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
      EXPECT_EQ(isFloat(row.atom), std::is_floating_point_v<T>) << row.name;
      EXPECT_EQ(isSigned(row.atom), std::signed_integral<T>) << row.name;
      EXPECT_EQ(isNumber(row.atom), !row.conversion.empty()) << row.name;
    });
}

TEST(Atoms, StorageHoldsTheFirstAtomThatFits) {
  EXPECT_EQ(findUsualAtom(false, 64), Atom::Int);
  EXPECT_EQ(findUsualAtom(false, 32), Atom::I32);
  EXPECT_EQ(findUsualAtom(false, 8), Atom::U8);
  EXPECT_EQ(findUsualAtom(false, 1), Atom::Bool);
  EXPECT_EQ(findUsualAtom(true, 32), Atom::F32);
  EXPECT_EQ(findUsualAtom(false, 7), std::nullopt);
}

} // namespace
