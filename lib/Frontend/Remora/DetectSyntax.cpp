//===- DetectSyntax.cpp - Which syntax a file is in -----------------------===//

#include "ReferenceTranslator.h"
#include "remora/Frontend/Remora/Import.h"

using namespace remora;
using namespace remora::frontend;
using syntax::Node;

/// Whether `node` holds a form that the native syntax would refuse.
static bool holdsReferenceForm(const Node &node) {
  llvm::StringRef head = node.getHead();
  if (node.children.size() >= 3) {
    const Node &first = node.children[1];
    if (head == "let" && first.kind == Node::Parens &&
        llvm::any_of(first.children, findBoundName))
      return true;
    if ((head == "array" || head == "frame") && first.kind == Node::Brackets)
      return true;
    if (head.size() > 1 && head[0] == '@' &&
        llvm::all_of(node.getArguments().take_front(2), [](const Node &list) {
          return list.kind == Node::Parens || list.is("_");
        }))
      return true;
  }
  if (node.kind == Node::Braces && !node.children.empty() &&
      node.children[0].children.size() == 3 &&
      node.children[0].children[1].kind == Node::Brackets)
    return true;
  return llvm::any_of(node.children, holdsReferenceForm);
}

Syntax frontend::detectSyntax(llvm::ArrayRef<Node> forms) {
  bool isReference = false;
  size_t expressions = 0;
  for (const Node &form : forms) {
    llvm::StringRef head = form.getHead();
    if (head == "define")
      return Syntax::Native;
    expressions += head != "import";
    isReference |=
        head == "entry" || (head == "def" && form.children.size() == 2);
  }
  isReference |= expressions == 1 && llvm::any_of(forms, holdsReferenceForm);
  return isReference ? Syntax::Reference : Syntax::Native;
}

Syntax remora::detectSyntax(llvm::StringRef text) {
  auto forms = syntax::read(text, [](llvm::StringRef, const llvm::Twine &) {});
  return forms ? frontend::detectSyntax(*forms) : Syntax::Native;
}
