//===- Base.td - The remora dialect ------------------------*- tablegen -*-===//

#ifndef REMORA_DIALECT_REMORA_IR_BASE_TD
#define REMORA_DIALECT_REMORA_IR_BASE_TD

include "mlir/IR/OpBase.td"

def Remora_Dialect : Dialect {
  let name = "remora";
  let cppNamespace = "::remora";
  let summary = "Rank-polymorphic array programs with shape-indexed types";
  let description = [{
    The dialect is the language of Slepak's "A Typed Programming Language: The
    Semantics of Rank Polymorphism". Every value is an array, and a function
    lifts over the frames of its arguments.

    A front end builds the *implicit* form, giving each result the type
    `!remora.unknown`. `--remora-infer-shapes` gives the *explicit* form, in
    which every value has a `!remora.array` type. Verifiers check the rules of
    the dissertation's chapter 4 wherever the types are known, and each names
    its rule.

    Between their angle brackets, types and indices are written as they are in
    Remora source. A variable that a type binds is nameless, and indices are in
    normal form, so equivalent types are the same object. A variable that an op
    binds is named in the op's `binds` attribute.
  }];
  let extraClassDeclaration = [{
    ::mlir::Type parseType(::mlir::DialectAsmParser &parser) const override;
    void printType(::mlir::Type type,
                   ::mlir::DialectAsmPrinter &printer) const override;
    ::mlir::Attribute parseAttribute(::mlir::DialectAsmParser &parser,
                                     ::mlir::Type type) const override;
    void printAttribute(::mlir::Attribute attribute,
                        ::mlir::DialectAsmPrinter &printer) const override;

  private:
    void registerTypesAndAttributes();
    void registerCoreOps();
    void registerIterationOps();
    void registerFirstOrderOps();
    void registerErasedOps();
  }];
}

def Remora_ScopedTypes : NativeOpTrait<"ScopedTypes"> {
  let cppNamespace = "::remora";
}

class Remora_Op<string mnemonic, list<Trait> traits = []>
    : Op<Remora_Dialect, mnemonic, traits # [Remora_ScopedTypes]>;

#endif // REMORA_DIALECT_REMORA_IR_BASE_TD
