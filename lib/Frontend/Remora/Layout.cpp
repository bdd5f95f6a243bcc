//===- Layout.cpp - Line breaking for S-expressions -----------------------===//

#include "Layout.h"

using namespace remora::frontend;

Layout::Layout(const char *brackets, std::vector<Layout> list,
               unsigned headerSize)
    : text(brackets), items(std::move(list)), width(1 + items.empty()),
      headerSize(headerSize), depth(1) {
  for (const Layout &item : items) {
    width += item.width + 1;
    depth = std::max(depth, item.depth + 1);
  }
}

size_t Layout::print(llvm::raw_ostream &out, size_t column) const {
  constexpr size_t lineWidth = 100, deepestIndent = 60;
  if (depth == 0) {
    out << text;
    return column + width;
  }
  bool fits = column + width <= lineWidth;
  bool startsWithWord = text[0] == '(' && !items.empty() && items[0].depth == 0;
  size_t indent = std::min(deepestIndent, column + (startsWithWord ? 2 : 1));
  out << text[0];
  ++column;
  for (size_t i = 0; i < items.size(); ++i) {
    bool followsWord = i && items[i].depth == 0 && items[i - 1].depth == 0 &&
                       column + items[i].width < lineWidth;
    if (i && (fits || i < headerSize || followsWord)) {
      out << ' ';
      ++column;
    } else if (i) {
      (out << '\n').indent(column = indent);
    }
    column = items[i].print(out, column);
  }
  out << text[1];
  return column + 1;
}
