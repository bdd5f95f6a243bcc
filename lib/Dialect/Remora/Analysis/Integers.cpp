//===- Integers.cpp - Arithmetic on Ints that rules write -----------------===//

#include "Integers.h"
#include "Builtins.h"
#include "llvm/Support/ConvertUTF.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

Value IntBuilder::get(const Dim &dim) {
  if (std::optional<int64_t> constant = dim.asConstant())
    return ConstantOp::create(
        state.builder, loc, getType(),
        DenseIntElementsAttr::get(
            RankedTensorType::get({}, state.builder.getI64Type()), *constant));
  return DimOp::create(state.builder, loc, getType(),
                       DimAttr::get(state.context, dim), /*is_signed=*/true);
}

Value IntBuilder::makeVector(ArrayRef<Value> items) {
  auto length = int64_t(items.size());
  return FrameOp::create(state.builder, loc, getType().inFrame({Dim(length)}),
                         items, ArrayRef(length));
}

Value IntBuilder::call(PrimitiveId id, ArrayRef<Term> terms,
                       ArrayRef<Value> arguments) {
  Call call{loc, "", llvm::to_vector_of<Entity, 3>(arguments)};
  return applyAt(state, id, terms, call);
}

Value IntBuilder::apply(PrimitiveId id, ArrayRef<Value> operands) {
  return call(id, Term(getType().getAtom()), operands);
}

Value IntBuilder::conjoin(ArrayRef<Value> conditions) {
  Value all = conditions.front();
  for (Value condition : conditions.drop_front())
    all = call(PrimitiveId::And, Term(Type(state.builder.getI1Type())),
               {all, condition});
  return all;
}

Value IntBuilder::require(Value condition, StringRef message,
                          ArrayRef<Value> shown, Value value) {
  SmallVector<llvm::UTF32> codePoints(message.size());
  const llvm::UTF8 *source = message.bytes_begin();
  llvm::UTF32 *end = codePoints.data();
  llvm::ConvertUTF8toUTF32(&source, message.bytes_end(), &end, codePoints.end(),
                           llvm::lenientConversion);
  codePoints.truncate(end - codePoints.data());
  auto length = int64_t(codePoints.size());
  Value text = ConstantOp::create(
      state.builder, loc,
      ArrayType::get(CharType::get(state.context), Shape{Dim(length)}),
      DenseIntElementsAttr::get(
          RankedTensorType::get(length, state.builder.getI32Type()),
          codePoints));
  return call(PrimitiveId::Assert,
              {Type(state.unifier.typeOf(value)), Dim(length),
               Dim(int64_t(shown.size()))},
              {condition, text, makeVector(shown), value});
}
