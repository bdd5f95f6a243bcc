//===- Boundary.h - Values on their way in and out --------------*- C++ -*-===//

#ifndef REMORA_FRONTEND_COREFUN_BOUNDARY_H
#define REMORA_FRONTEND_COREFUN_BOUNDARY_H

#include "Layout.h"

namespace remora::corefun {

/// Converts between the layout and the forms that Remora programs use, which
/// docs/corefun.md lists.
class Boundary {
public:
  explicit Boundary(Layout &layout) : layout(layout), builder(layout.builder) {}

  /// Null for an open type.
  ArrayType getOuterType(Type *type);
  Value toOuter(Type *type, Value value);
  Value fromOuter(Type *type, Value value);
  /// Finds the layout's samples in an outer value of fixed size.
  void collectSamples(Type *type, Value value);

private:
  enum class Form { Same, Record, Enumeration, Sum, Natural, List };
  Form getForm(Type *type) const;
  /// The length of a list, or the value of a natural number.
  Value countLinks(Type *type, Value value);
  Value getNext(Type *type, Value value);
  Value listToBox(Type *type, Value list);
  Value boxToList(Type *type, Value box);

  Layout &layout;
  Builder &builder;
  /// Whether the value in hand is more than a placeholder. Null stands for
  /// true.
  Value isPresent;
};

/// Converts between the layout and *words*: the sides of a value's sums and its
/// integers, in preorder.
class Wire {
public:
  explicit Wire(Layout &layout);

  /// Reads from a vector of Int at `position`, and advances that.
  Value read(Type *type, Value words, Value &position);
  /// Gives a box with the words, last first.
  Value write(Type *type, Value value);

private:
  Value prepend(Type *type, Value value, Value list);

  Layout &layout;
  Builder &builder;
  Type *wordList;
  DefinitionsByType readers, writers;
};

} // namespace remora::corefun

#endif // REMORA_FRONTEND_COREFUN_BOUNDARY_H
