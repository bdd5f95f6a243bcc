//===- ReferenceTranslator.h - The reference syntax -------------*- C++ -*-===//
//
// The syntax is curried throughout, and so are the types that it is given. A
// named function is nevertheless built *whole*, with all its types, indices and
// parameters in one op each, and a call that supplies them all uses it as it
// is. Any other use gets a curried wrapper.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_FRONTEND_REMORA_REFERENCETRANSLATOR_H
#define REMORA_FRONTEND_REMORA_REFERENCETRANSLATOR_H

#include "Translator.h"

namespace remora::frontend {

class ReferenceTranslator : public Translator {
public:
  /// Sees the definitions that come before `form`, a top-level form of `file`.
  ReferenceTranslator(Program &program, SourceFile &file,
                      const syntax::Node &form, mlir::OpBuilder &builder,
                      SymbolProvider getSymbol)
      : Translator(program, file, builder, getSymbol, Notation::Reference),
        topForm(form) {}

  mlir::Value translate(const syntax::Node &node) override;
  /// Its numerals are decimal and real.
  std::optional<std::string> spellNumber(const syntax::Node &node) override {
    return node.kind == syntax::Node::Symbol ? std::nullopt
                                             : Translator::spellNumber(node);
  }
  /// The value that the top-level form defines.
  mlir::Value translateOwnValue();
  /// The type or index that the top-level form names.
  std::optional<Term> translateOwnAlias();

private:
  /// A function that is built whole. Any of its layers may be missing.
  struct Whole {
    mlir::Value value;
    TypeFnOp types = nullptr;
    IndexFnOp indices = nullptr;
    FnOp function = nullptr;
  };
  /// One thing that a call supplies.
  struct Step {
    enum Kind { Type, Index, Argument } kind;
    const Node *node, *call;
  };

  // ReferenceBindings.cpp
  std::optional<Term> resolveVariable(const Node &node,
                                      Variable written) override;
  std::optional<Term> translateAlias(const Node &binding);
  mlir::Value translateBound(const Node &binding);

  mlir::Value buildWhole(llvm::ArrayRef<Node> types,
                         llvm::ArrayRef<Node> indices,
                         llvm::ArrayRef<Node> parameters, const Node &binding);
  /// One function of all `parameters`, which are `(x TYPE)`.
  mlir::Value buildFunction(llvm::ArrayRef<Node> parameters, mlir::Location loc,
                            llvm::function_ref<mlir::Value()> body);
  mlir::Value translateChecked(const Node &expression, const Node *type);
  mlir::Value translateBindings(const Node &node);
  /// The inside of a list in parentheses, for which `_` may stand.
  std::optional<llvm::ArrayRef<Node>> parseList(const Node &node,
                                                llvm::StringRef ofWhat);

  // ReferenceCalls.cpp
  bool isBound(llvm::StringRef name);
  Whole lookUp(llvm::StringRef name, const Node &where);
  mlir::Value rejectName(llvm::StringRef name, const Node &where);
  mlir::Value curry(const Whole &whole, mlir::Location loc);
  /// Returns what is called, or null after an error.
  const Node *collectSteps(const Node &node, llvm::SmallVector<Step> &steps);
  /// Gives `function` all of `steps`, which are of one kind, at once.
  mlir::Value supply(mlir::Value function, llvm::ArrayRef<Step> steps);
  mlir::Value callWhole(const Whole &whole, llvm::StringRef name,
                        const Node &call, llvm::ArrayRef<Step> &steps);
  mlir::Value translateCall(const Node &node);

  // ReferenceForms.cpp
  using Form = mlir::Value (ReferenceTranslator::*)(const Node &);
  Form findOwnForm(const Node &node);
  mlir::Value fixNumbers(mlir::Value value, const Node &node);
  mlir::Value translateString(const Node &node);
  mlir::Value translateArray(const Node &node);
  mlir::Value translateCurried(const Node &node);
  mlir::Value translateBoxes(const Node &node);
  mlir::Value translateUnboxes(const Node &node);
  mlir::Value unboxEach(mlir::Value boxes, llvm::ArrayRef<Node> names,
                        const Node &form);
  mlir::Value translateLiftedRecord(const Node &node);
  mlir::Value rejectMisplaced(const Node &node);

  const Node &topForm;
  /// The local values that are built whole.
  llvm::DenseSet<mlir::Value> wholes;
};

/// The node that names what a BIND or an `entry` defines, or null if the form
/// is wrong. The name of a polymorphic function starts with `@`.
const syntax::Node *findBoundName(const syntax::Node &binding);
/// That name without the `@`.
llvm::StringRef getBoundName(const syntax::Node &binding);
/// Whether a BIND names a type or an index.
bool isAlias(const syntax::Node &binding);
inline constexpr llvm::StringLiteral wrongBindingMessage =
    "expected a binding: (val x e), (fun (f (x TYPE) ...) e), (t-fun ...), "
    "(i-fun ...), (type &t TYPE) or (ispace $d DIM)";

} // namespace remora::frontend

#endif // REMORA_FRONTEND_REMORA_REFERENCETRANSLATOR_H
