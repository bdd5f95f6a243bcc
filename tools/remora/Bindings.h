//===- Bindings.h - Local names, from the syntax alone ----------*- C++ -*-===//
//
// These work on a program that does not check, as one being typed seldom does.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_TOOLS_REMORA_BINDINGS_H
#define REMORA_TOOLS_REMORA_BINDINGS_H

#include "remora/Syntax/Reader.h"

namespace remora::tool {

/// A node, after those that enclose it.
using NodePath = std::vector<const syntax::Node *>;

/// The nodes that hold `place`, outermost first.
NodePath findEnclosing(llvm::ArrayRef<syntax::Node> nodes, const char *place);

struct Binding {
  enum Kind {
    /// A parameter, or the contents of a box.
    Parameter,
    /// Of a `let` or a loop, as `(name source)`.
    Variable,
    /// In a pattern. The `source` is `[... name ...]`, `(field name)`, or for
    /// a bare field the name itself.
    Part,
    /// The index of a `for`, or a dimension.
    Integer,
    Shape,
    /// The name of the `let` that is its `source`.
    Loop
  };

  Kind kind;
  const syntax::Node *name;
  const syntax::Node *source = nullptr;
};

/// The local names in scope at `place`, and the one that is being bound there.
/// Later ones hide earlier ones. `defined` has the top-level names, which may
/// hide a form.
std::vector<Binding> findBindings(llvm::ArrayRef<syntax::Node> forms,
                                  const char *place,
                                  llvm::ArrayRef<std::string> defined);

/// The expressions in tail position of `node`, through any `let`, `if`, `cond`
/// and `unbox`. For another node, that is the node itself.
std::vector<const syntax::Node *> findTails(const syntax::Node &node);

/// Whether the end of `path` is the name of a field, and no variable.
bool isFieldName(const NodePath &path);

} // namespace remora::tool

#endif // REMORA_TOOLS_REMORA_BINDINGS_H
