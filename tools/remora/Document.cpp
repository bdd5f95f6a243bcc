//===- Document.cpp - A source file that an editor has open ---------------===//

#include "Document.h"
#include "remora/Dialect/Remora/Analysis/ShapeAnalysis.h"
#include "remora/Dialect/Remora/IR/Ops.h"
#include "remora/Frontend/Remora/Import.h"
#include "llvm/Support/ConvertUTF.h"

using namespace remora;
using namespace remora::tool;
using llvm::StringRef;
using syntax::Node;
namespace lsp = llvm::lsp;

static constexpr size_t maxDiagnostics = 100, maxShownTypes = 8;

/// The protocol counts UTF-16 units.
static int countUnits(uint8_t byte) {
  return (byte & 0xC0) == 0x80 ? 0 : byte >= 0xF0 ? 2 : 1;
}

static std::vector<Node> readQuietly(StringRef text) {
  return syntax::read(text, [](StringRef, const llvm::Twine &) {})
      .value_or(std::vector<Node>());
}

/// The nodes that hold `place`, outermost first.
static std::vector<const Node *> findEnclosing(llvm::ArrayRef<Node> nodes,
                                               const char *place) {
  std::vector<const Node *> path;
  for (;; nodes = path.back()->children) {
    const Node *node = llvm::partition_point(
        nodes, [&](const Node &next) { return next.text.end() <= place; });
    if (node == nodes.end() || node->text.begin() > place)
      return path;
    path.push_back(node);
  }
}

/// The path to where a function, a `let` or an `unbox` binds the symbol at the
/// end of `path`, or an empty one.
static std::vector<const Node *> findBinding(std::vector<const Node *> path) {
  const Node &use = *path.back();
  for (; use.kind == Node::Symbol && !path.empty(); path.pop_back()) {
    const Node &form = *path.back();
    if (form.children.size() < 3 || form.children[1].kind != Node::Parens)
      continue;
    const Node &header = form.children[1];
    auto isInScope = [&](const Node &name, const Node &binding) {
      return name.is(use.text) &&
             (&name == &use || binding.text.end() <= use.text.begin());
    };
    path.push_back(&header);
    if (form.getHead() == "unbox" && header.children.size() > 1 &&
        isInScope(header.children.end()[-2], header)) {
      path.push_back(&header.children.end()[-2]);
      return path;
    }
    bool binds =
        llvm::is_contained({"define", "fn", "λ", "let"}, form.getHead());
    for (const Node &binding : llvm::reverse(header.children)) {
      if (binds && binding.children.size() == 2 &&
          isInScope(binding.children[0], binding)) {
        path.insert(path.end(), {&binding, &binding.children[0]});
        return path;
      }
    }
    path.pop_back();
  }
  return {};
}

Document::Document(lsp::URIForFile file, StringRef contents)
    : uri(std::move(file)) {
  unsigned buffer = sources.AddNewSourceBuffer(
      llvm::MemoryBuffer::getMemBufferCopy(contents, uri.file()), {});
  text = sources.getMemoryBuffer(buffer)->getBuffer();
  forms = readQuietly(text);
  context.printOpOnDiagnostic(false);
  mlir::ScopedDiagnosticHandler handler(
      &context, [this](mlir::Diagnostic &diagnostic) { record(diagnostic); });
  module = importRemora(sources, &context,
                        {.call = ImportOptions::Call::None, .keepGoing = true});
  // This also warns of a definition that no use could satisfy.
  if (module && ShapeAnalysis(*module).getElaborated())
    inferDefinitionTypes(*module);
}

const char *Document::findText(mlir::Location loc) {
  auto place = loc->findInstanceOf<mlir::FileLineColLoc>();
  if (!place || place.getFilename().strref().starts_with("<"))
    return nullptr;
  for (unsigned id = 1; id <= sources.getNumBuffers(); ++id)
    if (sources.getMemoryBuffer(id)->getBufferIdentifier() ==
        place.getFilename())
      return sources
          .FindLocForLineAndColumn(id, place.getLine(), place.getColumn())
          .getPointer();
  return nullptr;
}

lsp::Position Document::getPosition(const char *place) {
  auto [line, column] =
      sources.getLineAndColumn(llvm::SMLoc::getFromPointer(place));
  lsp::Position position(int(line) - 1);
  for (char byte : StringRef(place - (column - 1), column - 1))
    position.character += countUnits(byte);
  return position;
}

lsp::Location Document::getLocation(const char *place) {
  unsigned buffer =
      sources.FindBufferContainingLoc(llvm::SMLoc::getFromPointer(place));
  const llvm::MemoryBuffer &file = *sources.getMemoryBuffer(buffer);
  bool isOwn = buffer == sources.getMainFileID();
  Path path = isOwn ? findEnclosing(forms, place) : Path();
  StringRef rest(place, file.getBufferEnd() - place);
  StringRef marked =
      rest.take_front(rest.empty() ? 0 : llvm::getNumBytesForUTF8(rest[0]));
  if (!path.empty() && path.back()->text.begin() == place)
    marked = path.back()->text;
  marked = marked.substr(0, marked.find_first_of("\r\n"));
  return {isOwn ? uri
                : llvm::expectedToOptional(
                      lsp::URIForFile::fromFile(file.getBufferIdentifier()))
                      .value_or(uri),
          {getPosition(place), getPosition(marked.end())}};
}

void Document::record(mlir::Diagnostic &diagnostic) {
  if (diagnostics.size() == maxDiagnostics ||
      diagnostic.getSeverity() == mlir::DiagnosticSeverity::Remark)
    return;
  const char *place = findText(diagnostic.getLocation());
  lsp::Location site = getLocation(place ? place : text.begin());
  lsp::Diagnostic result;
  result.range = site.range;
  result.source = "remora";
  result.severity = diagnostic.getSeverity() == mlir::DiagnosticSeverity::Error
                        ? lsp::DiagnosticSeverity::Error
                        : lsp::DiagnosticSeverity::Warning;
  result.message = diagnostic.str();
  std::vector<lsp::DiagnosticRelatedInformation> related;
  // A mistake in an imported file is shown at its use here, or else at an
  // import.
  if (site.uri != uri) {
    related.emplace_back(site, result.message);
    result.message = llvm::formatv("{0}:{1}: {2}", site.uri.file(),
                                   site.range.start.line + 1, result.message)
                         .str();
    auto import = llvm::find_if(
        forms, [](const Node &form) { return form.getHead() == "import"; });
    result.range =
        getLocation(import == forms.end() ? text.begin() : import->text.begin())
            .range;
  }
  for (mlir::Diagnostic &note : diagnostic.getNotes()) {
    const char *notePlace = findText(note.getLocation());
    if (!notePlace || notePlace == place) {
      result.message += "\n" + note.str();
      continue;
    }
    lsp::Location noteSite =
        related.emplace_back(getLocation(notePlace), note.str()).location;
    if (site.uri != uri && noteSite.uri == uri)
      result.range = noteSite.range;
  }
  if (!related.empty())
    result.relatedInformation = std::move(related);
  diagnostics.push_back(std::move(result));
}

void Document::inferTypes() {
  if (!module || std::exchange(hasTypes, true))
    return;
  mlir::ScopedDiagnosticHandler ignore(&context, [](mlir::Diagnostic &) {});
  valueTypes = inferValueTypes(*module);
  // Of the values made for one expression, the last is its own.
  module->walk([&](mlir::Operation *op) {
    for (mlir::Region &region : op->getRegions())
      for (mlir::Value argument : region.getArguments())
        valuesByPlace[findText(argument.getLoc())] = argument;
    for (mlir::Value result : op->getResults())
      valuesByPlace[findText(op->getLoc())] = result;
  });
  // Only public definitions are described, and here the library's are wanted
  // too.
  mlir::OwningOpRef<mlir::ModuleOp> copy = module->clone();
  for (DefOp def : copy->getOps<DefOp>())
    def.setPublic();
  for (auto [def, described] :
       llvm::zip(module->getOps<DefOp>(), inferDefinitionTypes(*copy)))
    definitionTypes[def] = described.type;
}

Document::Path Document::findPath(lsp::Position position) {
  StringRef rest = text;
  for (int line = 0; line < position.line && !rest.empty(); ++line)
    rest = rest.split('\n').second;
  for (int units = 0; !rest.empty() && rest[0] != '\n' &&
                      (units < position.character || !countUnits(rest[0]));
       rest = rest.drop_front())
    units += countUnits(rest[0]);
  inferTypes();
  return rest.empty() || !module ? Path() : findEnclosing(forms, rest.begin());
}

mlir::Operation *Document::findDefOp(const Path &path) {
  const Node &node = *path.back();
  mlir::Value value = valuesByPlace.lookup(node.text.begin());
  if (auto ref = value ? value.getDefiningOp<RefOp>() : nullptr;
      ref && node.kind == Node::Symbol)
    return module->lookupSymbol(ref.getDefinition());

  for (DefOp def : module->getOps<DefOp>())
    if (findText(def.getLoc()) == path.front()->text.begin() &&
        (path.size() == 1 ||
         (path.size() <= 3 && node.is(def.getDisplayName()))))
      return def;
  return nullptr;
}

std::string Document::describeType(const Path &path) {
  const Node *node = path.back();
  if (Path binding = findBinding(path); !binding.empty()) {
    node = binding.back();
    // A name that `let` binds has no value of its own, but that of its
    // expression.
    if (binding.size() >= 4 && binding.end()[-4]->getHead() == "let" &&
        node == &binding.end()[-2]->children.front() &&
        !valuesByPlace.contains(node->text.begin())) {
      binding.back() = &binding.end()[-2]->children[1];
      return describeType(binding);
    }
  }
  mlir::Value value = valuesByPlace.lookup(node->text.begin());
  const TypeTexts &types = valueTypes[value];
  if (std::string general = definitionTypes.lookup(findDefOp(path));
      !general.empty() && (types.empty() || path.size() == 1))
    return general;
  if (auto primitive = value ? value.getDefiningOp<PrimitiveOp>() : nullptr;
      primitive && node->kind == Node::Symbol)
    return "(-> " + primitive.getPrimitive().type.str() + ")";
  return llvm::join(types.getArrayRef().take_front(maxShownTypes), "\n  or ") +
         (types.size() > maxShownTypes ? "\n  or ..." : "");
}

std::optional<lsp::Hover> Document::hover(lsp::Position position) {
  std::optional<lsp::Hover> result;
  for (Path path = findPath(position); !path.empty(); path.pop_back()) {
    const Node &node = *path.back();
    std::string type = describeType(path);
    if (type.empty())
      continue;
    if (!result)
      result.emplace(lsp::Range(getPosition(node.text.begin()),
                                getPosition(node.text.end())));
    std::string subject = node.kind == Node::Symbol ? node.text.str() + " : "
                          : node.getHead().empty() || node.getHead() == "define"
                              ? ""
                              : "(" + node.getHead().str() + " ...) : ";
    result->contents.value += subject + type + "\n";
    // On a function that is applied, the result is wanted as well.
    if (path.size() < 2 || &node != &path.end()[-2]->children.front() ||
        !valuesByPlace.contains(path.end()[-2]->text.begin()) ||
        path.end()[-2]->kind != Node::Parens)
      break;
  }
  if (result)
    result->contents.value = "```remora\n" + result->contents.value + "```";
  return result;
}

std::optional<lsp::Location> Document::findDefinition(lsp::Position position) {
  Path path = findPath(position);
  if (path.empty() || path.back()->kind != Node::Symbol)
    return std::nullopt;
  if (Path binding = findBinding(path); !binding.empty())
    return getLocation(binding.back()->text.begin());
  mlir::Operation *def = findDefOp(path);
  const char *place = def ? findText(def->getLoc()) : nullptr;
  return place ? std::optional(getLocation(place)) : std::nullopt;
}

std::vector<std::string> Document::getNames() {
  std::vector<std::string> names;
  if (module)
    for (DefOp def : module->getOps<DefOp>())
      if (def.isPublic())
        names.push_back(def.getDisplayName().str());
  return names;
}
