//===- Session.cpp - Definitions that outlast one input -------------------===//

#include "remora/Driver/Session.h"
#include "remora/Syntax/Reader.h"
#include "llvm/ADT/StringSet.h"

using namespace remora;
using syntax::Node;

static void collectSymbols(const Node &node,
                           std::vector<std::string> &symbols) {
  if (node.kind == Node::Symbol)
    symbols.push_back(node.text.str());
  for (const Node &child : node.children)
    collectSymbols(child, symbols);
}

std::vector<Session::Form> Session::split(const std::string &input) {
  // The compiler reports what cannot be read.
  auto nodes = syntax::read(input, [](llvm::StringRef, const llvm::Twine &) {});
  std::vector<Form> result;
  for (const Node &node : nodes.value_or(std::vector<Node>())) {
    Form &form = result.emplace_back();
    form.text = node.text.str();
    collectSymbols(node, form.symbols);
    form.isImport = node.getHead() == "import";
    if (form.isImport)
      form.name = form.text;
    else if (node.getHead() == "define" && form.symbols.size() > 1)
      form.name = form.symbols[1];
  }
  return result;
}

std::string Session::complete(const std::string &input) const {
  llvm::StringSet<> present;
  std::vector<std::string> wanted;
  for (const Form &form : split(input)) {
    present.insert(form.name);
    llvm::append_range(wanted, form.symbols);
  }
  if (present.empty())
    return input;
  for (const Form &form : forms)
    if (form.isImport)
      wanted.push_back(form.name);

  std::string program = input;
  for (size_t i = 0; i < wanted.size(); ++i) {
    auto form = std::ranges::find(forms, wanted[i], &Form::name);
    if (form == forms.end() || !present.insert(form->name).second)
      continue;
    program += "\n" + form->text;
    llvm::append_range(wanted, form->symbols);
  }
  return program;
}

std::vector<std::string> Session::remember(const std::string &input) {
  std::vector<std::string> names;
  for (Form &form : split(input)) {
    if (form.name.empty())
      continue;
    if (!form.isImport)
      names.push_back(form.name);
    forget(form.name);
    forms.push_back(std::move(form));
  }
  return names;
}

void Session::forget(const std::string &name) {
  std::erase_if(forms, [&](const Form &form) { return form.name == name; });
}

std::vector<std::string> Session::getNames() const {
  std::vector<std::string> names;
  for (const Form &form : forms)
    if (!form.isImport)
      names.push_back(form.name);
  return names;
}

bool Session::isUnfinished(const std::string &input) {
  bool isOpen = false;
  syntax::read(input, [&](llvm::StringRef, const llvm::Twine &message) {
    isOpen = message.str().ends_with("is never closed");
  });
  return isOpen;
}
