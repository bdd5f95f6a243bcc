//===- Vocabulary.cpp - The names that every program has ------------------===//

#include "remora/Frontend/Remora/Vocabulary.h"
#include "Translator.h"
#include "remora/Dialect/Remora/IR/Primitives.h"

using namespace remora;

std::vector<std::string> remora::getPredefinedNames() {
  std::vector<std::string> names = {
      "define", "import", "fn",    "let",     "if",    "array", "frame",
      "box",    "unbox",  "field", "t-fn",    "i-fn",  "t-app", "i-app",
      "Forall", "Pi",     "Sigma", "inverse", "under", "else"};
  for (llvm::StringRef form :
       llvm::make_first_range(frontend::Translator::getLibraryForms()))
    names.push_back(form.str());
  for (const AtomInfo &row : atomTable)
    names.emplace_back(row.name);
  for (const Primitive &primitive : getPrimitives())
    names.push_back(primitive.name.str());
  auto forms = syntax::read(frontend::getLibrarySource(),
                            [](llvm::StringRef, const llvm::Twine &) {});
  for (const syntax::Node &form : *forms) {
    const syntax::Node &header = form.children[1];
    names.push_back(
        (header.kind == syntax::Node::Symbol ? header.text : header.getHead())
            .str());
  }
  std::erase_if(names, [](const std::string &name) { return name[0] == '%'; });
  return names;
}
