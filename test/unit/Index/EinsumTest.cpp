//===- EinsumTest.cpp - Specs, projections and orders ---------------------===//

#include "remora/Index/ContractionOrder.h"
#include "remora/Index/Projection.h"
#include <gtest/gtest.h>
#include <random>

using namespace remora;

static SizedEinsum parse(llvm::StringRef text,
                         llvm::ArrayRef<int64_t> sizes = {}) {
  SizedEinsum einsum{llvm::cantFail(EinsumSpec::parse(text)), {}};
  for (int64_t size : sizes)
    einsum.sizes.push_back({Dim(size)});
  return einsum;
}

static Projection project(llvm::StringRef text, llvm::ArrayRef<int64_t> sizes) {
  SizedEinsum einsum = parse(text, sizes);
  return {einsum, einsum.spec.getBlocks()[0]};
}

TEST(EinsumSpec, StoresBatchThenOutputThenInput) {
  EXPECT_EQ(parse("b|i->o; ...|i => b...|o").spec.str(),
            "b,o,i; ..batch..,i => b,..batch..,o");
}

TEST(EinsumSpec, ReadsBackWhatItPrints) {
  for (const char *text :
       {"i=>", "=>", "12_=>", "a0,_=>a0", "ij,jk->ik", "a..r..b=>..r..",
        "αβ=>β", "2*o+1,12=>o", "2*o<+3*k;k=>o", "o=+k;k=>o", "a;b=>a^b^c"}) {
    EinsumSpec spec = parse(text).spec, again = parse(spec.str()).spec;
    EXPECT_EQ(spec.operands, again.operands) << text;
    EXPECT_EQ(spec.result, again.result) << text;
  }
}

TEST(EinsumSpec, ParsesOrRefusesAnyText) {
  const char *tokens[] = {"a",  "b",    "0",  "2",   "_",          ",",
                          ";",  "|",    "->", "=>",  "=>",         "*",
                          "+",  "<+",   "=+", "^",   " ",          ".",
                          "..", "\xCE", "=",  "...", "99999999999"};
  std::mt19937 random(1);
  unsigned accepted = 0;
  for (unsigned round = 0; round < 50000; ++round) {
    std::string text;
    for (unsigned length = random() % 9; length; --length)
      text += tokens[random() % std::size(tokens)];
    llvm::Expected<EinsumSpec> spec = EinsumSpec::parse(text);
    accepted += bool(spec);
    if (!spec)
      EXPECT_FALSE(llvm::toString(spec.takeError()).empty());
    else if (text.find('\xCE') == text.npos)
      EXPECT_EQ(parse(spec->str()).spec.operands, spec->operands) << text;
  }
  EXPECT_GT(accepted, 1000U);
}

TEST(Projection, DoesNotDependOnTheOrderOfEquations) {
  std::mt19937 random(1);
  unsigned solved = 0, conflicting = 0;
  for (unsigned round = 0; round < 2000; ++round) {
    Shape sizes;
    for (unsigned axes = 2 + random() % 8; axes; --axes)
      sizes.append(Letter(Dim(random() % 8 ? 3 : 1 + random() % 2)));
    std::vector<AxisEquation> equations(random() % 10);
    for (AxisEquation &equation : equations) {
      auto kind = AxisEquation::Kind(random() % 3);
      equation = {
          kind, unsigned(random() % sizes.size()),
          int64_t(random() % (kind == AxisEquation::Same ? sizes.size() : 2))};
    }
    std::optional<Labeling> first = labelAxes(sizes, equations);
    ++(first ? solved : conflicting);
    for (unsigned shuffle = 0; shuffle < 5; ++shuffle) {
      std::ranges::shuffle(equations, random);
      for (AxisEquation &equation : equations)
        if (equation.kind == AxisEquation::Same && random() % 2)
          equation = {equation.kind, unsigned(equation.other), equation.axis};
      ASSERT_EQ(labelAxes(sizes, equations), first) << "round " << round;
    }
  }
  EXPECT_GT(solved, 500U);
  EXPECT_GT(conflicting, 200U);
}

TEST(Projection, AxesOfOneSizeShareALoopOnlyIfMatched) {
  EXPECT_EQ(project("i;j=>ij", {2, 2}).loops.size(), 2U);
  EXPECT_EQ(project("i;i=>i", {2}).loops.size(), 1U);
  EXPECT_EQ(project("i;i=>i", {1}).loops.size(), 0U);
}

TEST(Projection, KnowsWhenTheResultNeedsFilling) {
  auto classify = [](llvm::StringRef text, llvm::ArrayRef<int64_t> sizes) {
    Projection projection = project(text, sizes);
    return std::pair(projection.isInjective(), projection.isSurjective());
  };
  EXPECT_EQ(classify("ij=>ji", {2, 3}), std::pair(true, true));
  EXPECT_EQ(classify("ij=>i", {2, 3}), std::pair(false, true));
  EXPECT_EQ(classify("ij=>i", {2, 1}), std::pair(true, true));
  EXPECT_EQ(classify("i=>ii", {2}), std::pair(true, false));
  EXPECT_EQ(classify("i=>2*i", {2}), std::pair(true, false));
  EXPECT_EQ(classify("o;k=>o<+k", {4, 3}), std::pair(false, false));
}

static int64_t countProducts(const SizedEinsum &whole) {
  int64_t total = 0;
  for (const ContractionStep &step : orderContraction(whole)) {
    int64_t terms = 1;
    for (const Shape &size : step.einsum.sizes)
      terms *= size.getDim(0).getConstantTerm();
    total += terms;
  }
  return total;
}

TEST(ContractionOrder, FindsTheBestChain) {
  // The matrix chain of Cormen et al., "Introduction to Algorithms".
  EXPECT_EQ(countProducts(
                parse("ab;bc;cd;de;ef;fg=>ag", {30, 35, 15, 5, 10, 20, 25})),
            15125);
  EXPECT_EQ(countProducts(parse("ab;c=>", {10, 10, 10})), 111);
}

TEST(ContractionOrder, TakesALongChainFromItsVector) {
  std::string text = "x0,";
  for (unsigned i = 0; i < 40; ++i)
    text += ";x" + std::to_string(i) + ",x" + std::to_string(i + 1);
  EXPECT_EQ(countProducts(parse(text + "=>x40", std::vector<int64_t>(41, 10))),
            4000);
}
