//===- Calls.cpp - Applications that involve infinite arrays --------------===//

#include "Finitizer.h"
#include "remora/Dialect/Remora/IR/Rules.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;
using namespace remora;
using namespace remora::finitization;

static constexpr unsigned maxCallDepth = 1000;
/// The most cells for each of which a function may have a scan of its own.
static constexpr int64_t maxUnrolledCells = 64;

Entity Finitizer::evaluateApplication(ApplyOp op, Environment &env,
                                      ArrayType type) {
  auto operands = llvm::map_to_vector<3>(
      op->getOperands(), [&](Value operand) { return env.lookUp(operand); });
  ArrayRef<Entity> arguments = ArrayRef(operands).drop_front();
  ArrayType functions = operands[0].getType();
  bool hasFiniteCells = !mentionsInfinity(functions.getAtom());
  if (hasFiniteCells && !isInfinite(type.getShape()))
    return copy(op, env,
                llvm::map_to_vector(operands, std::mem_fn(&Entity::value)),
                type);

  Application application =
      inferApplication(functions,
                       llvm::map_to_vector(arguments,
                                           [](Entity argument) -> Type {
                                             return argument.getType();
                                           }))
          .value();
  auto frameRanks =
      llvm::map_to_vector(application.frames, std::mem_fn(&Shape::size));
  if (hasFiniteCells) {
    SmallVector<LazyArrays::Shared> shared;
    for (auto [operand, rank] : llvm::zip(operands, frameRanks))
      shared.push_back({operand, 0, rank});
    return arrays.mapPieces(type, 0, shared, [this](ValueRange pieces) {
      return builder.apply(pieces[0], pieces.drop_front());
    });
  }
  if (application.principalFrame.empty())
    return call(operands[0], arguments, type);
  if (!type.getShape().hasKnownRank())
    return refuse(
        type,
        "a function on infinite arrays lifts only over a frame of known rank");
  return callOnCells(operands[0], arguments, ArrayRef(frameRanks).drop_front(),
                     type, application.principalFrame.size());
}

Entity Finitizer::call(Entity function, ArrayRef<Entity> arguments,
                       ArrayType type) {
  llvm::SaveAndRestore inside(depth, depth + 1);
  if (arrays.hasFailed || depth > maxCallDepth)
    return refuse(type,
                  "a function whose type mentions omega cannot be recursive");
  if (!function.known)
    return refuse(
        type,
        "a function whose type mentions omega must be known when compiling");
  const auto &[op, environment] = *function.known;
  if (auto primitive = dyn_cast<PrimitiveOp>(op)) {
    Terms terms = getTerms(primitive.getTerms());
    for (Term &term : terms)
      term = environment->translate(term);
    return callPrimitive(primitive.getPrimitive(), terms, arguments, type);
  }
  return evaluateBody(op->getRegion(0), enter(environment), arguments);
}

Entity Finitizer::probe(function_ref<Entity()> body, bool &scans) {
  OpBuilder::InsertionGuard guard(builder);
  builder.setInsertionPointToEnd(scratch->getBody());
  llvm::SaveAndRestore probing(arrays.isProbing, true);
  size_t before = arrays.arrays.size();
  Entity result = body();
  scans |= result.lazy && llvm::any_of(llvm::drop_begin(arrays.arrays, before),
                                       [](const Lazy &array) {
                                         return array.resume != nullptr;
                                       });
  return result;
}

Entity Finitizer::callOnCells(Entity function, ArrayRef<Entity> arguments,
                              ArrayRef<size_t> frameRanks, ArrayType type,
                              size_t frameRank) {
  auto cellType =
      ArrayType::get(type.getAtom(), type.getShape().dropFront(frameRank));
  auto callAt = [=, this, arguments = Entities(arguments),
                 frameRanks = frameRanks.vec()](ArrayRef<Span> position) {
    Entities cells;
    for (auto [argument, rank] : llvm::zip(arguments, frameRanks))
      cells.push_back(arrays.getCell(argument, position.take_front(rank),
                                     /*isInOrder=*/true));
    return call(function, cells, cellType);
  };
  auto compute = [=, this](ArrayRef<Span> spans) {
    return arrays.tabulate(
        spans.take_front(frameRank), [&](ArrayRef<Span> position) {
          return arrays.getPiece(callAt(position), spans.drop_front(frameRank));
        });
  };
  if (!isInfinite(type.getShape()))
    return arrays.make(type, {}, compute);

  bool scans = false;
  Entities sources = {
      probe([&] { return callAt(Spans(frameRank, {1})); }, scans)};
  auto frame = type.getShape().takeFront(frameRank).asConstant();
  if (scans && frame &&
      llvm::all_of(*frame,
                   [](int64_t extent) {
                     return extent > 0 && extent <= maxUnrolledCells;
                   }) &&
      countOrdinally(Shape::ofExtents(*frame))
              .asConstant()
              .value_or(INT64_MAX) <= maxUnrolledCells) {
    SmallVector<LazyArrays::Shared> cells;
    for (int64_t cell = 0; cell < ShapedType::getNumElements(*frame); ++cell) {
      Spans position(frameRank, {1});
      for (int64_t rest = cell, axis = frameRank; axis-- > 0;
           rest /= (*frame)[axis])
        position[axis].offset = rest % (*frame)[axis];
      cells.push_back({callAt(position), 0, cellType.getShape().size()});
    }
    return arrays.mapPieces(
        type, frameRank, cells,
        [=, this](ValueRange pieces) { return builder.frame(pieces, *frame); });
  }
  for (auto [argument, rank] : llvm::zip(arguments, frameRanks))
    if (isInfinite(argument.getType().getShape().takeFront(rank)))
      sources.push_back(argument);
  Entity result = arrays.makeAligned(type, sources, compute);
  if (scans)
    result.lazy->obstacle =
        "this function has a scan for each cell, and there are too many cells; "
        "scan the whole array along its infinite axis";
  return result;
}
