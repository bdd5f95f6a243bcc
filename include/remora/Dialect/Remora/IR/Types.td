//===- Types.td - Types and index attributes ---------------*- tablegen -*-===//

#ifndef REMORA_DIALECT_REMORA_IR_TYPES_TD
#define REMORA_DIALECT_REMORA_IR_TYPES_TD

include "mlir/IR/AttrTypeBase.td"
include "remora/Dialect/Remora/IR/Base.td"

class Remora_Type<string name, string keyword> : TypeDef<Remora_Dialect, name> {
  let typeName = "remora." # keyword;
}

def Remora_ArrayType : Remora_Type<"Array", "array"> {
  let summary = "an array of atoms, indexed by its shape";
  let description = [{
    `!remora.array<F32 $n 3>` is the source type `[F32 $n 3]`. The base atoms
    are builtin types: signless for a signed integer or `Bool` (`i64`, `i1`), unsigned
    for an unsigned one (`ui8`), and `f64` or `f32`. Any other atom, on its own, is
    written `!remora.atom<...>`.
  }];
  let parameters = (ins "::mlir::Type":$atom,
      TypeParameter<"::remora::Shape", "", "const ::remora::Shape &">:$shape);
  let builders = [
    TypeBuilderWithInferredContext<(ins "::mlir::Type":$atom,
        CArg<"const ::remora::Shape &", "{}">:$shape), [{
      return $_get(atom.getContext(), atom, shape);
    }]>
  ];
  let skipDefaultBuilders = 1;
  let extraClassDeclaration = [{
    bool isScalar() const { return getShape().empty(); }
    /// The type of `frame` of these.
    ArrayType inFrame(const Shape &frame) const {
      return get(getAtom(), frame + getShape());
    }
  }];
}

def Remora_UnknownType : Remora_Type<"Unknown", "unknown"> {
  let summary = "the type of a value before inference";
}

def Remora_CharType : Remora_Type<"Char", "char"> {
  let summary = "a Unicode code point";
}

def Remora_VariableType : Remora_Type<"Variable", "variable"> {
  let summary = "an atom type variable";
  let parameters = (ins "::remora::Variable":$variable);
}

def Remora_FnType : Remora_Type<"Fn", "fn"> {
  let summary = "a function from cells to a cell";
  let parameters = (ins ArrayRefParameter<"ArrayType">:$parameters,
                        "ArrayType":$result);
}

def Remora_RecordType : Remora_Type<"Record", "record"> {
  let summary = "a record whose fields are arrays";
  let parameters = (ins ArrayRefParameter<"::mlir::StringAttr">:$names,
                        ArrayRefParameter<"ArrayType">:$fields);
  let extraClassDeclaration = [{
    std::optional<unsigned> findField(::llvm::StringRef name) const;
  }];
}

def Remora_QuantifiedType : Remora_Type<"Quantified", "quantified"> {
  let summary = "a universal (Forall), a dependent product (Pi) or a box (Sigma)";
  let description = [{
    The body refers to the bound variables by de Bruijn index, the last of them
    being 0. Forall binds types; Pi and Sigma bind indices.
  }];
  let parameters = (ins "Quantifier":$quantifier,
                        ArrayRefParameter<"Sort">:$sorts, "ArrayType":$body);
}

def Remora_OpaqueType : Remora_Type<"Opaque", "opaque"> {
  let summary = "a function of the first-order form: a tag, and what it captured";
}

def Remora_DimAttr : AttrDef<Remora_Dialect, "Dim"> {
  let attrName = "remora.dim";
  let summary = "a dimension, such as `#remora.dim<(+ 1 $n)>`";
  let parameters = (ins
      AttrParameter<"::remora::Dim", "", "const ::remora::Dim &">:$value);
}

def Remora_ShapeAttr : AttrDef<Remora_Dialect, "Shape"> {
  let attrName = "remora.shape";
  let summary = "a shape, such as `#remora.shape<3 $n @s>`";
  let parameters = (ins
      AttrParameter<"::remora::Shape", "", "const ::remora::Shape &">:$value);
}

def Remora_Value : AnyTypeOf<[Remora_ArrayType, Remora_UnknownType]>;

def Remora_TermsAttr : TypedArrayAttrBase<
    AnyAttrOf<[TypeAttr, Remora_DimAttr, Remora_ShapeAttr]>,
    "types and indices">;

#endif // REMORA_DIALECT_REMORA_IR_TYPES_TD
