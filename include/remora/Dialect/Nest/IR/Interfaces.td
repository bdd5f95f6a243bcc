//===- Interfaces.td - What the loops share ----------------*- tablegen -*-===//

#ifndef REMORA_DIALECT_NEST_IR_INTERFACES_TD
#define REMORA_DIALECT_NEST_IR_INTERFACES_TD

include "mlir/IR/OpBase.td"

def Nest_CountedLoop : OpInterface<"CountedLoop"> {
  let cppNamespace = "::remora::nest";
  let description = [{
    An op that runs one of its regions for each index of a range. `scf.for` is one too.
  }];
  let methods = [
    InterfaceMethod<"The region that takes the index, as its first argument.",
                    "::mlir::Region &", "getLoopBody">,
    InterfaceMethod<"The first index; null if the op always starts from 0.",
                    "::mlir::Value", "getLower">,
    InterfaceMethod<"The index after the last.", "::mlir::Value", "getUpper">
  ];
  let extraSharedClassDeclaration = [{
    ::mlir::Value getIndex() { return $_op.getLoopBody().getArgument(0); }
  }];
}

def Nest_DivisibleLoop : OpInterface<"DivisibleLoop", [Nest_CountedLoop]> {
  let cppNamespace = "::remora::nest";
  let description = [{
    A loop whose range may be shared out among threads and vector lanes.
  }];
  let methods = [
    InterfaceMethod<"Has the loop run over another range.", "void", "setRange",
                    (ins "::mlir::Value":$lower, "::mlir::Value":$upper), "", [{
      $_op.getLowerMutable().set(lower);
      $_op.getUpperMutable().set(upper);
    }]>
  ];
}

def Nest_CombiningOp : OpInterface<"CombiningOp"> {
  let cppNamespace = "::remora::nest";
  let description = [{
    A loop whose items go through an associative operator.
  }];
  let methods = [
    InterfaceMethod<"The region that gives the item at an index.",
                    "::mlir::Region &", "getItem">,
    InterfaceMethod<"The operator: it takes the parts of a left item, then of a right one.",
                    "::mlir::Region &", "getCombine">
  ];
}

#endif // REMORA_DIALECT_NEST_IR_INTERFACES_TD
