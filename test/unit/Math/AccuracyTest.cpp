//===- AccuracyTest.cpp - Expanded math against the C library -------------===//
//
// REMORA_MATH_SAMPLES sets the number of inputs, for a denser sweep.
//
//===----------------------------------------------------------------------===//

#include "mlir/ExecutionEngine/ExecutionEngine.h"
#include "mlir/IR/BuiltinOps.h"
#include "mlir/InitAllDialects.h"
#include "mlir/InitAllExtensions.h"
#include "mlir/InitAllPasses.h"
#include "mlir/Parser/Parser.h"
#include "mlir/Pass/PassManager.h"
#include "mlir/Target/LLVMIR/Dialect/Builtin/BuiltinToLLVMIRTranslation.h"
#include "mlir/Target/LLVMIR/Dialect/LLVMIR/LLVMToLLVMIRTranslation.h"
#include "remora/Codegen/Math/ExpandMath.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/TargetSelect.h"
#include <cmath>
#include <gtest/gtest.h>
#include <numbers>
#include <random>

namespace {
using Exact = long double;
constexpr size_t lanes = 8;

struct Function {
  std::string name;
  Exact (*exact)(Exact, Exact);
  bool isBinary = false;
};

/// The parameter says whether to use fused multiply-add.
class Accuracy : public testing::TestWithParam<bool> {
protected:
  void compile(const std::string &type);
  template <typename T>
  void checkAll(const std::string &type);
  template <typename T>
  void check(const Function &function);

  std::unique_ptr<mlir::ExecutionEngine> engine;
};
} // namespace

static const Function functions[] = {
    {"exp", [](Exact x, Exact) { return std::exp(x); }},
    {"log", [](Exact x, Exact) { return std::log(x); }},
    {"sin", [](Exact x, Exact) { return std::sin(x); }},
    {"cos", [](Exact x, Exact) { return std::cos(x); }},
    {"tan", [](Exact x, Exact) { return std::tan(x); }},
    {"tanh", [](Exact x, Exact) { return std::tanh(x); }},
    {"erf", [](Exact x, Exact) { return std::erf(x); }},
    {"asin", [](Exact x, Exact) { return std::asin(x); }},
    {"acos", [](Exact x, Exact) { return std::acos(x); }},
    {"atan", [](Exact x, Exact) { return std::atan(x); }},
    {"sinh", [](Exact x, Exact) { return std::sinh(x); }},
    {"cosh", [](Exact x, Exact) { return std::cosh(x); }},
    {"asinh", [](Exact x, Exact) { return std::asinh(x); }},
    {"acosh", [](Exact x, Exact) { return std::acosh(x); }},
    {"atanh", [](Exact x, Exact) { return std::atanh(x); }},
    {"exp2", [](Exact x, Exact) { return std::exp2(x); }},
    {"expm1", [](Exact x, Exact) { return std::expm1(x); }},
    {"log2", [](Exact x, Exact) { return std::log2(x); }},
    {"log10", [](Exact x, Exact) { return std::log10(x); }},
    {"log1p", [](Exact x, Exact) { return std::log1p(x); }},
    {"cbrt", [](Exact x, Exact) { return std::cbrt(x); }},
    {"erfc", [](Exact x, Exact) { return std::erfc(x); }},
    {"atan2", [](Exact y, Exact x) { return std::atan2(y, x); }, true},
    {"powf", [](Exact x, Exact y) { return std::pow(x, y); }, true}};

static std::string writeKernel(const Function &function,
                               const std::string &suffix,
                               const std::string &type) {
  return llvm::formatv(R"(
    llvm.func @{0}_{1}(%xs: !llvm.ptr, %ys: !llvm.ptr, %out: !llvm.ptr) {{
      %x = llvm.load %xs {{alignment = 4} : !llvm.ptr -> {2}
      %y = llvm.load %ys {{alignment = 4} : !llvm.ptr -> {2}
      %result = math.{0} {3} : {2}
      llvm.store %result, %out {{alignment = 4} : {2}, !llvm.ptr
      llvm.return
    })",
                       function.name, suffix, type,
                       function.isBinary ? "%x, %y" : "%x");
}

void Accuracy::compile(const std::string &type) {
  llvm::InitializeNativeTarget();
  llvm::InitializeNativeTargetAsmPrinter();
  mlir::registerAllPasses();
  mlir::DialectRegistry registry;
  mlir::registerAllDialects(registry);
  mlir::registerAllExtensions(registry);
  mlir::registerBuiltinDialectTranslation(registry);
  mlir::registerLLVMDialectTranslation(registry);
  mlir::MLIRContext context(registry);

  std::string source;
  for (const Function &function : functions)
    source += writeKernel(function, "scalar", type) +
              writeKernel(function, "vector",
                          llvm::formatv("vector<{0}x{1}>", lanes, type));
  auto module = mlir::parseSourceString<mlir::ModuleOp>(source, &context);
  ASSERT_TRUE(module);
  mlir::PassManager passes(&context);
  passes.addPass(remora::createExpandMathPass({GetParam()}));
  ASSERT_TRUE(succeeded(mlir::parsePassPipeline(
      "convert-scf-to-cf,convert-to-llvm,reconcile-unrealized-casts", passes)));
  ASSERT_TRUE(succeeded(passes.run(*module)));
  engine = llvm::cantFail(mlir::ExecutionEngine::create(*module));
}

template <typename T>
static std::vector<T> getSpecialValues() {
  using Limits = std::numeric_limits<T>;
  std::vector<T> values;
  for (T value : {T(0), T(0.5), T(1), T(2), T(3), T(10), T(8388607), T(1e18),
                  Limits::denorm_min(), Limits::min(), Limits::max(),
                  Limits::infinity(), Limits::quiet_NaN()})
    values.insert(values.end(), {value, -value});
  return values;
}

/// Draws from every binade, from the ranges where the functions vary, from near
/// 1, and from near the multiples of pi/2.
template <typename T>
static T drawInput(std::mt19937_64 &random) {
  Exact unit = std::uniform_real_distribution<double>(-1, 1)(random);
  auto upTo = [&](int limit) { return static_cast<int>(random() % limit); };
  switch (upTo(6)) {
  case 0: {
    uint64_t bits = random();
    T value;
    std::memcpy(&value, &bits, sizeof(T));
    return std::isnan(value) ? 0 : value;
  }
  case 1:
    return std::ldexp(unit, upTo(40));
  case 2:
    return 1 + std::ldexp(unit, -upTo(24));
  case 3:
    return std::round(std::ldexp(unit, upTo(38))) * std::numbers::pi_v<Exact> /
           2;
  default:
    return std::ldexp(unit, upTo(11));
  }
}

/// An exponent that is whole, or that keeps the power within range.
template <typename T>
static T drawExponent(T base, std::mt19937_64 &random) {
  double range = 1.2 * std::numeric_limits<T>::max_exponent;
  T exponent = std::uniform_real_distribution(-range, range)(random) /
               std::log2(std::abs(base));
  return random() % 2 ? std::round(exponent) : exponent;
}

template <typename T>
static double measureUlps(T actual, Exact exact) {
  using Limits = std::numeric_limits<T>;
  if (std::isnan(exact) || std::isnan(actual))
    return std::isnan(exact) == std::isnan(actual) ? 0 : INFINITY;
  if (std::signbit(exact) != std::signbit(actual))
    return INFINITY;
  if (exact == 0 || std::isinf(static_cast<T>(exact)))
    return actual == static_cast<T>(exact) ? 0 : INFINITY;
  int exponent = std::max(std::ilogb(exact) + 1, Limits::min_exponent);
  return std::ldexp(std::abs(actual - exact), Limits::digits - exponent);
}

template <typename T>
void Accuracy::check(const Function &function) {
  const char *samples = std::getenv("REMORA_MATH_SAMPLES");
  size_t count = (samples ? std::atoll(samples) : 20000) / lanes * lanes;
  std::vector<T> xs, ys, specials = getSpecialValues<T>();
  for (T x : specials) {
    xs.insert(xs.end(), specials.size(), x);
    ys.insert(ys.end(), specials.begin(), specials.end());
  }
  std::mt19937_64 random(1);
  while (xs.size() < count || xs.size() % lanes != 0) {
    xs.push_back(drawInput<T>(random));
    ys.push_back(function.name == "powf" && random() % 4
                     ? drawExponent(xs.back(), random)
                     : drawInput<T>(random));
  }

  auto findKernel = [&](const char *suffix) {
    return reinterpret_cast<void (*)(const T *, const T *, T *)>(
        llvm::cantFail(engine->lookup(function.name + suffix)));
  };
  auto scalar = findKernel("_scalar"), vector = findKernel("_vector");
  double worst = 0;
  T results[lanes];
  for (size_t i = 0; i < xs.size(); ++i) {
    if (i % lanes == 0)
      vector(&xs[i], &ys[i], results);
    T result;
    scalar(&xs[i], &ys[i], &result);
    auto describe = [&] {
      return testing::Message() << function.name << ' ' << xs[i] << ' ' << ys[i]
                                << " gave " << result;
    };
    Exact exact = function.exact(xs[i], ys[i]);
    double ulps = measureUlps(result, exact);
    ASSERT_LE(ulps, 4) << describe();
    ASSERT_EQ(measureUlps(results[i % lanes], result), 0) << describe();
    // Results that a reader would check by eye, such as cos 0 and 10^2.
    if (i < specials.size() * specials.size() && std::abs(exact) < 2000 &&
        exact == std::round(exact)) {
      EXPECT_EQ(result, exact) << describe();
    }
    worst = std::max(worst, ulps);
  }
  if (samples)
    std::printf("%s: %.2f ulp\n", function.name.c_str(), worst);
}

template <typename T>
void Accuracy::checkAll(const std::string &type) {
  ASSERT_NO_FATAL_FAILURE(compile(type));
  for (const Function &function : functions)
    check<T>(function);
}

TEST_P(Accuracy, SinglePrecisionIsWithinFourUlps) { checkAll<float>("f32"); }
TEST_P(Accuracy, DoublePrecisionIsWithinFourUlps) { checkAll<double>("f64"); }
INSTANTIATE_TEST_SUITE_P(Fused, Accuracy, testing::Bool());
