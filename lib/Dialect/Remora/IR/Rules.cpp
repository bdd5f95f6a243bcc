//===- Rules.cpp - Typing rules that both infer and verify ----------------===//

#include "remora/Dialect/Remora/IR/Rules.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;

static std::nullopt_t refuse(RuleFailure fail, const Twine &reason) {
  if (fail)
    fail(reason);
  return std::nullopt;
}

std::optional<Application> remora::inferApplication(ArrayType function,
                                                    TypeRange arguments,
                                                    RuleFailure fail) {
  auto signature = dyn_cast<FnType>(function.getAtom());
  if (!signature)
    return refuse(fail, toSource(function) + " is not an array of functions");
  if (signature.getParameters().size() != arguments.size())
    return refuse(fail, "expected " + Twine(signature.getParameters().size()) +
                            " arguments");
  Application application{{function.getShape()}, function.getShape(), {}};
  Shape &principal = application.principalFrame;
  for (auto [cell, type] : llvm::zip(signature.getParameters(), arguments)) {
    auto argument = cast<ArrayType>(type);
    if (argument.getAtom() != cell.getAtom() ||
        !argument.getShape().endsWith(cell.getShape()))
      return refuse(fail, toSource(argument) + " is not a frame of " +
                              toSource(cell) + " cells");
    Shape frame = argument.getShape().dropBack(cell.getShape().size());
    if (frame.startsWith(principal))
      principal = frame;
    else if (!principal.startsWith(frame))
      return refuse(fail, "the frames " + toSource(principal) + " and " +
                              toSource(frame) + " do not agree");
    application.frames.push_back(frame);
  }
  application.result = signature.getResult().inFrame(principal);
  return application;
}

ArrayType remora::inferInstantiation(ArrayType array, Quantifier quantifier,
                                     ArrayRef<Term> terms, RuleFailure fail) {
  QuantifiedType type = asQuantified(array.getAtom(), quantifier);
  if (!type) {
    refuse(fail, toSource(array) + " does not have the right quantifier");
    return nullptr;
  }
  if (!llvm::equal(type.getSorts(), llvm::map_range(terms, getSort))) {
    refuse(fail, "the number or the sorts of the variables of " +
                     toSource(array) + " are not matched");
    return nullptr;
  }
  return instantiate(type, terms);
}

/// Solves `dim = extent` for its one variable in `open`, if that is linear.
static std::optional<ExtentStep> solveExtent(const Dim &dim,
                                             ArrayRef<Variable> open) {
  SmallVector<Variable> mentioned;
  forEachVariable(dim, [&](Variable variable) {
    if (llvm::is_contained(open, variable))
      mentioned.push_back(variable);
  });
  if (mentioned.empty() || !llvm::all_equal(mentioned))
    return std::nullopt;
  Variable variable = mentioned.front();
  Dim rest = substitute(dim, [&](Variable other) -> std::optional<Index> {
    return other == variable ? std::optional<Index>(Dim(0)) : std::nullopt;
  });
  std::optional<Dim> multiple = (dim - rest).divideExactly(Dim(variable));
  if (!multiple)
    return std::nullopt;
  const Dim &factor = *multiple;
  bool isLinear = true;
  forEachVariable(factor,
                  [&](Variable other) { isLinear &= other != variable; });
  if (!isLinear)
    return std::nullopt;
  return ExtentStep{variable, 0, 0, factor, rest};
}

std::optional<SmallVector<ExtentStep, 2>>
remora::planExtents(ArrayRef<Variable> binders, TypeRange arrays) {
  SmallVector<Variable> open(binders);
  SmallVector<ExtentStep, 2> steps;
  // A factor that is a variable may be 0 and hide the answer, so comes last.
  auto sweep = [&](bool allowVariableFactor) {
    for (auto [array, type] : llvm::enumerate(arrays)) {
      const Shape &shape = cast<ArrayType>(type).getShape();
      for (unsigned axis = 0; axis < shape.size(); ++axis) {
        std::optional<ExtentStep> step = solveExtent(shape.getDim(axis), open);
        if (!step || (!allowVariableFactor && !step->factor.asConstant()))
          continue;
        step->array = array;
        step->axis = axis;
        llvm::erase(open, step->variable);
        steps.push_back(std::move(*step));
      }
    }
  };
  while (!open.empty()) {
    size_t before = open.size();
    sweep(false);
    if (open.size() == before)
      sweep(true);
    if (open.size() == before)
      return std::nullopt;
  }
  return steps;
}
