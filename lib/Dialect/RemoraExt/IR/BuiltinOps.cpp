//===- BuiltinOps.cpp - The builtins, and their names in the linalg form --===//

#include "remora/Dialect/RemoraExt/IR/RemoraExt.h"

#include "mlir/IR/Matchers.h"
#include "mlir/IR/TypeUtilities.h"
#include "remora/Support/Atoms.h"

using namespace mlir;
using namespace remora;
using namespace remora::ext;

static constexpr StringLiteral detailPrefix = "remora.";

Operation *ext::createBuiltin(OpBuilder &builder, Location loc, StringRef name,
                              ArrayRef<NamedAttribute> details,
                              ValueRange operands, TypeRange results) {
  std::optional<RegisteredOperationName> kind = RegisteredOperationName::lookup(
      (RemoraExtDialect::getDialectNamespace() + "." + name).str(),
      builder.getContext());
  if (!kind || !kind->hasTrait<Builtin>()) {
    emitError(loc, "there is no builtin ") << name;
    return nullptr;
  }
  OperationState state(loc, *kind, operands, results);
  for (NamedAttribute detail : details)
    if (StringRef own = detail.getName();
        own != marks::builtin && own.consume_front(detailPrefix))
      state.addAttribute(own, detail.getValue());
  Operation *op = builder.create(state);
  if (succeeded(kind->verifyInvariants(op)))
    return op;
  op->erase();
  return nullptr;
}

DictionaryAttr ext::describeBuiltin(Operation *op) {
  NamedAttrList details;
  details.set(marks::builtin,
              StringAttr::get(op->getContext(), op->getName().stripDialect()));
  for (NamedAttribute own : op->getAttrDictionary())
    details.set((detailPrefix + own.getName().getValue()).str(),
                own.getValue());
  return details.getDictionary(op->getContext());
}

LogicalResult CheckOp::canonicalize(CheckOp op, PatternRewriter &rewriter) {
  if (!matchPattern(op.getCondition(), m_One()))
    return rewriter.notifyMatchFailure(op, "it may fail");
  rewriter.eraseOp(op);
  return success();
}

/// The runtime frees what the leading words of a handle refer to.
static LogicalResult verifyReferencesFirst(Operation *op, TypeRange types) {
  auto isReference = llvm::IsaPred<TensorType, LLVM::LLVMPointerType>;
  if (!std::is_partitioned(types.begin(), types.end(), isReference))
    return op->emitOpError("expects vectors and handles before other scalars");
  return success();
}

LogicalResult PackOp::verify() {
  return verifyReferencesFirst(*this, getValues().getTypes());
}

LogicalResult UnpackOp::verify() {
  return verifyReferencesFirst(*this, getResultTypes());
}

LogicalResult UnpackOp::fold(FoldAdaptor,
                             SmallVectorImpl<OpFoldResult> &results) {
  auto pack = getHandle().getDefiningOp<PackOp>();
  // A `nest.length` needs its vector to be in an object.
  if (!pack || getNumResults() == 0 ||
      llvm::any_of(getResultTypes(), llvm::IsaPred<TensorType>))
    return failure();
  ValueRange packed = pack.getValues().take_front(getNumResults());
  if (!llvm::equal(packed.getTypes(), getResultTypes()))
    return failure();
  llvm::append_range(results, packed);
  return success();
}

static LogicalResult verifyAtom(Operation *op, std::optional<StringRef> name,
                                Value vector) {
  if (!name)
    return success();
  std::optional<Atom> atom = findAtom(*name);
  unsigned bits = getElementTypeOrSelf(vector).getIntOrFloatBitWidth();
  if (!atom || isComplex(*atom) ||
      getSize(*atom) != int64_t(llvm::divideCeil(bits, 8)))
    return op->emitOpError(
        "expects the name of an atom that its elements hold");
  return success();
}

LogicalResult SortOp::verify() {
  if (getElementTypeOrSelf(getVector()) != getElementTypeOrSelf(getResult()))
    return emitOpError("expects a result with the vector's elements");
  return verifyAtom(*this, getAtom(), getVector());
}

LogicalResult GradeOp::verify() {
  return verifyAtom(*this, getAtom(), getVector());
}

LogicalResult ReadFileOp::verify() {
  return verifyAtom(*this, getAtom(), getResult());
}
