//===- Program.cpp - Source files and their definitions -------------------===//

#include "Program.h"
#include "ReferenceTranslator.h"
#include "mlir/IR/Diagnostics.h"
#include "remora/Frontend/CoreFun/Program.h"
#include "remora/Runtime/Files.h"
#include "remora/Support/Encoding.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace mlir;
using namespace remora;
using namespace remora::frontend;
using syntax::Node;

static std::string describeSizeLimit() {
  return "limit: a source file may hold at most " +
         std::to_string(runtime::maxSourceBytes >> 20) + " MiB";
}

Program::Program(llvm::SourceMgr &sources, MLIRContext *context,
                 ImportedFiles &importedFiles)
    : context(context), sources(sources), importedFiles(importedFiles) {
  library = loadText(getLibrarySource(), "<library>");
  library->isLibrary = true;
  for (const Node &form : library->forms)
    addDefinition(*library, form);
}

SourceFile &Program::getReferenceLibrary() {
  if (referenceLibrary)
    return *referenceLibrary;
  referenceLibrary = loadText(getReferenceLibrarySource(), "<library>");
  SourceFile &file = *referenceLibrary;
  file.isLibrary = true;
  for (const Node &form : file.forms)
    addDefinition(file, form);
  file.visible.clear();
  for (Definition *definition : file.definitions)
    file.bindings[definition->name].push_back(definition);
  return file;
}

Definition *SourceFile::findBefore(StringRef name, const Node *form,
                                   bool isAlias) const {
  auto found = bindings.find(name);
  if (found == bindings.end())
    return nullptr;
  Definition *entry = nullptr;
  for (Definition *definition : llvm::reverse(found->second)) {
    if (definition->isAlias != isAlias ||
        (form && definition->file == this && definition->form >= form))
      continue;
    if (definition->form->getHead() != "entry")
      return definition;
    entry = entry ? entry : definition;
  }
  return entry;
}

bool frontend::isNonFinite(StringRef word) {
  return llvm::is_contained<StringRef>(
      {"inf", "+inf", "-inf", "nan", "+nan", "-nan"}, word);
}

static void makeNonFiniteNames(Node &node) {
  if (node.kind == Node::Float && isNonFinite(node.text))
    node.kind = Node::Symbol;
  llvm::for_each(node.children, makeNonFiniteNames);
}

Location Program::locate(StringRef where) const {
  auto position = llvm::SMLoc::getFromPointer(where.data());
  unsigned buffer = sources.FindBufferContainingLoc(position);
  // `getLineAndColumn` scans back along the line, and one line may be
  // megabytes.
  const auto &lines = sources.getBufferInfo(buffer);
  unsigned line = lines.getLineNumber(where.data());
  unsigned column = where.data() - lines.getPointerForLineNumber(line) + 1;
  return FileLineColLoc::get(
      context, sources.getMemoryBuffer(buffer)->getBufferIdentifier(), line,
      column);
}

std::nullptr_t Program::error(StringRef where, const Twine &message,
                              const Twine &note) {
  ++errorCount;
  InFlightDiagnostic diagnostic = emitError(locate(where), message);
  if (!note.str().empty())
    diagnostic.attachNote(locate(where)) << note;
  return nullptr;
}

SourceFile *Program::read(unsigned buffer) {
  StringRef text = sources.getMemoryBuffer(buffer)->getBuffer();
  if (text.size() > runtime::maxSourceBytes)
    return error(text, describeSizeLimit(),
                 "pass large arrays as arguments, in .npy files");
  std::optional<std::vector<Node>> forms = syntax::read(text, *this);
  return forms ? &files.emplace_back(SourceFile{buffer, std::move(*forms)})
               : nullptr;
}

SourceFile *Program::loadText(StringRef text, const Twine &name) {
  return read(sources.AddNewSourceBuffer(
      llvm::MemoryBuffer::getMemBufferCopy(text, name), {}));
}

SourceFile *Program::loadMain(Syntax syntax) {
  unsigned buffer = sources.getMainFileID();
  SmallString<128> realPath;
  // This finds cycles, and imports that were read before have none.
  if (importedFiles.empty())
    (void)llvm::sys::fs::real_path(
        sources.getMemoryBuffer(buffer)->getBufferIdentifier(), realPath);
  return load(buffer, realPath, syntax);
}

SourceFile *Program::load(unsigned buffer, StringRef realPath, Syntax syntax) {
  SourceFile *file = corefun::isCoreFunFile(
                         sources.getMemoryBuffer(buffer)->getBufferIdentifier())
                         ? loadCoreFun(buffer)
                         : read(buffer);
  if (!file)
    return nullptr;
  file->syntax = syntax == Syntax::Detect ? detectSyntax(file->forms) : syntax;
  bool isReference = file->syntax == Syntax::Reference;
  if (isReference)
    llvm::for_each(file->forms, makeNonFiniteNames);
  filesByRealPath[realPath] = file;
  for (const Node &form : file->forms)
    if (form.getHead() == "import" && !addImport(*file, form))
      return nullptr;
  for (const Node &form : file->forms)
    if (isReference)
      addBinding(*file, form);
    else if (form.getHead() == "define")
      addDefinition(*file, form);
  file->isLoading = false;
  loadOrder.push_back(file);
  return file;
}

const ImportedFile *Program::findImport(const std::string &path,
                                        const Node &form) {
  if (auto known = importedFiles.find(path); known != importedFiles.end())
    return &known->second;
  auto refuse = [&](const Twine &reason) {
    return error(form.text, "cannot read " + path + ": " + reason);
  };
  SmallString<128> realPath;
  if (std::error_code code = llvm::sys::fs::real_path(path, realPath))
    return refuse(code.message() + runtime::suggestFile(path));
  if (!llvm::sys::fs::is_regular_file(realPath))
    return refuse("it is not a file");
  auto buffer = llvm::MemoryBuffer::getFile(path);
  if (!buffer)
    return refuse(buffer.getError().message());
  if ((*buffer)->getBufferSize() > runtime::maxSourceBytes)
    return error(form.text, describeSizeLimit());
  std::string storage;
  auto text = runtime::decodeText((*buffer)->getBuffer(), storage);
  if (!text)
    return refuse(text.getError().message);
  return &(importedFiles[path] = {realPath.str().str(), std::string(*text)});
}

bool Program::addImport(SourceFile &file, const Node &form) {
  auto fail = [&](const Twine &message) {
    error(form.text, message);
    return false;
  };
  if (form.children.size() != 2 || form.children[1].kind != Node::String)
    return fail("expected (import \"path\")");
  std::string written = syntax::encodeUTF8(form.children[1].characters);
  SmallString<128> path;
  if (llvm::sys::path::is_relative(written))
    path = llvm::sys::path::parent_path(
        sources.getMemoryBuffer(file.buffer)->getBufferIdentifier());
  llvm::sys::path::append(path, written);
  const ImportedFile *found = findImport(path.str().str(), form);
  if (!found)
    return false;

  SourceFile *imported = filesByRealPath.lookup(found->realPath);
  if (imported && imported->isLoading)
    return fail("import cycle: " + path + " is already being imported");
  if (!imported) {
    unsigned buffer = sources.AddNewSourceBuffer(
        llvm::MemoryBuffer::getMemBufferCopy(found->text, path), {});
    if (!(imported = load(buffer, found->realPath, Syntax::Detect)))
      return false;
  }
  if (file.syntax == Syntax::Reference) {
    if (!imported->visible.empty() && imported->syntax != Syntax::Reference)
      return fail(path + " is in the native syntax, so a file in the reference "
                         "syntax cannot import it");
    // A file that comes by two ways keeps its first place.
    for (const auto &[name, definitions] : imported->bindings)
      for (Definition *definition : definitions)
        if (!llvm::is_contained(file.bindings[name], definition)) {
          file.bindings[name].push_back(definition);
          if (!definition->isAlias)
            file.visible[name] = definition;
        }
    return true;
  }
  for (const auto &entry : imported->visible) {
    auto [found, isNew] =
        file.visible.try_emplace(entry.getKey(), entry.getValue());
    if (found->second != entry.getValue())
      found->second = nullptr;
  }
  return true;
}

void Program::addBinding(SourceFile &file, const Node &form) {
  bool isEntry = form.getHead() == "entry";
  if (!isEntry && form.getHead() != "def")
    return;
  const Node &binding =
      isEntry || form.children.size() != 2 ? form : form.children[1];
  if (!findBoundName(binding) || (binding.getHead() == "entry") != isEntry)
    return (void)error(binding.text,
                       isEntry ? "expected (entry (NAME (x TYPE) ...) e)"
                               : StringRef(wrongBindingMessage));
  Definition &definition =
      definitions.emplace_back(Definition{getBoundName(binding), &form, &file});
  definition.isAlias = isAlias(binding);
  file.definitions.push_back(&definition);
  file.bindings[definition.name].push_back(&definition);
  if (definition.isAlias)
    return;
  Definition *&slot = file.visible[definition.name];
  if (isEntry || !slot || slot->form->getHead() != "entry")
    slot = &definition;
}

void Program::addDefinition(SourceFile &file, const Node &form) {
  const Node *name = form.children.size() > 1 ? &form.children[1] : nullptr;
  if (name && name->kind == Node::Parens && !name->children.empty())
    name = &name->children[0];
  if (!name || name->kind != Node::Symbol)
    return (void)error(form.text,
                       "expected (define x e) or (define (f (x RANK) ...) e)");
  if (isKeyword(name->text))
    return (void)error(name->text,
                       name->text + " is a keyword, so it cannot be defined");
  Definition *&slot = file.visible[name->text];
  if (slot && slot->file == &file) {
    ++errorCount;
    InFlightDiagnostic diagnostic =
        emitError(locate(name->text), name->text + " is defined twice");
    diagnostic.attachNote(locate(slot->form->text))
        << "the first definition is here";
    return;
  }
  slot = &definitions.emplace_back(Definition{name->text, &form, &file});
  file.definitions.push_back(slot);
  file.visible.erase(corefun::getInverseName(name->text));
}
