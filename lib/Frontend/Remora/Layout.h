//===- Layout.h - Line breaking for S-expressions ---------------*- C++ -*-===//

#ifndef REMORA_FRONTEND_REMORA_LAYOUT_H
#define REMORA_FRONTEND_REMORA_LAYOUT_H

#include "llvm/Support/raw_ostream.h"
#include <string>
#include <vector>

namespace remora::frontend {

/// Text, or a bracketed list that is broken into lines if it is too long.
class Layout {
public:
  Layout(std::string text) : text(std::move(text)), width(this->text.size()) {}
  Layout(const char *text) : Layout(std::string(text)) {}
  /// When the list is broken, its first `headerSize` items stay on one line.
  Layout(const char *brackets, std::vector<Layout> items,
         unsigned headerSize = 1);

  unsigned getDepth() const { return depth; }
  /// Prints from `column`, and returns the column reached.
  size_t print(llvm::raw_ostream &out, size_t column = 0) const;

private:
  /// The two brackets, for a list.
  std::string text;
  std::vector<Layout> items;
  size_t width;
  unsigned headerSize = 0, depth = 0;
};

} // namespace remora::frontend

#endif // REMORA_FRONTEND_REMORA_LAYOUT_H
