//===- Document.cpp - A source file that an editor has open ---------------===//

#include "Document.h"
#include "remora/Dialect/Remora/Analysis/ShapeAnalysis.h"
#include "remora/Dialect/Remora/IR/ImplicitOps.h"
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
  NodePath path = isOwn ? findEnclosing(forms, place) : NodePath();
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

/// A named let goes round on a record, which holds the value of the branch that
/// leaves it.
static mlir::Value unwrapLoopState(mlir::Value value) {
  while (auto record = value.getDefiningOp<RecordOp>()) {
    if (!record.isLoopState())
      break;
    value = record->getOperands().back();
    if (auto hide = value.getDefiningOp<HideOp>())
      value = hide->getOperand(0);
  }
  return value;
}

/// Of the values made for one expression, the last is its own.
void Document::recordValues(mlir::Operation *op) {
  // These stand for no expression.
  if (isa<LetSizeOp, HideOp>(op))
    return;
  const char *place = findText(op->getLoc());
  // A coercion has the location of its operand.
  if (auto coercion = dyn_cast<CoerceOp>(op)) {
    if (NodePath path = findEnclosing(forms, place); path.size() > 1)
      valuesByPlace[path.end()[-2]->text.begin()] =
          coercion.getBody().getArgument(0);
    return;
  }
  for (mlir::Region &region : op->getRegions())
    for (mlir::Value argument : region.getArguments())
      valuesByPlace.try_emplace(findText(argument.getLoc()), argument);
  for (mlir::Value result : op->getResults())
    valuesByPlace[place] = unwrapLoopState(result);
}

void Document::inferTypes() {
  if (!module || std::exchange(hasTypes, true))
    return;
  mlir::ScopedDiagnosticHandler ignore(&context, [](mlir::Diagnostic &) {});
  valueTypes = inferValueTypes(*module);
  module->walk([&](mlir::Operation *op) { recordValues(op); });
  // Only public definitions are described, and here the library's are wanted
  // too.
  mlir::OwningOpRef<mlir::ModuleOp> copy = module->clone();
  for (DefOp def : copy->getOps<DefOp>())
    def.setPublic();
  for (auto [def, described] :
       llvm::zip(module->getOps<DefOp>(), inferDefinitionTypes(*copy)))
    definitionTypes[def] = described.type;
}

const char *Document::findPlace(lsp::Position position) {
  StringRef rest = text;
  for (int line = 0; line < position.line && !rest.empty(); ++line)
    rest = rest.split('\n').second;
  for (int units = 0; !rest.empty() && rest[0] != '\n' &&
                      (units < position.character || !countUnits(rest[0]));
       rest = rest.drop_front())
    units += countUnits(rest[0]);
  return rest.begin();
}

NodePath Document::findPath(lsp::Position position) {
  inferTypes();
  return module ? findEnclosing(forms, findPlace(position)) : NodePath();
}

std::optional<Binding> Document::findBinding(const NodePath &path) {
  const Node &use = *path.back();
  if (use.kind != Node::Symbol || isFieldName(path))
    return std::nullopt;
  std::vector<Binding> bindings =
      findBindings(forms, use.text.begin(), getNames());
  for (const Binding &binding : llvm::reverse(bindings))
    if (binding.name->is(use.text))
      return binding;
  return std::nullopt;
}

const Node *Document::findCalledLoop(const Node &node) {
  if (node.getHead().empty())
    return nullptr;
  std::optional<Binding> binding =
      findBinding(findEnclosing(forms, node.getHead().begin()));
  return binding && binding->kind == Binding::Loop ? binding->source : nullptr;
}

mlir::Operation *Document::findDefOp(const NodePath &path) {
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

std::string Document::describeValue(mlir::Value value) {
  const TypeTexts &types = valueTypes[value];
  return llvm::join(types.getArrayRef().take_front(maxShownTypes), "\n  or ") +
         (types.size() > maxShownTypes ? "\n  or ..." : "");
}

std::string Document::describeBinding(const Binding &binding) {
  switch (binding.kind) {
  case Binding::Parameter:
    return describeValue(valuesByPlace.lookup(binding.name->text.begin()));
  case Binding::Part:
    return describeValue(valuesByPlace.lookup(binding.source->text.begin()));
  case Binding::Variable:
    return describeType(findEnclosing(forms, binding.source->text.begin()));
  case Binding::Integer:
    return "Int";
  case Binding::Shape:
  case Binding::Loop:
    return "";
  }
  llvm_unreachable("unknown kind of binding");
}

/// What `value` becomes on leaving the scopes of sizes, or null if it ends
/// none.
static mlir::Value findBoxOf(mlir::Value value) {
  auto scope = dyn_cast<LetSizeOp>(value.getParentBlock()->getParentOp());
  if (!scope || value.getParentBlock()->getTerminator()->getOperand(0) != value)
    return nullptr;
  mlir::Value outer = findBoxOf(scope.getResult());
  return outer ? outer : scope.getResult();
}

/// A `let` has no value of its own, and a branch that goes round a loop again
/// has the loop's state. Their type is that of an expression that ends them.
std::string Document::describeResult(const Node &form) {
  const Node *outerLoop = nullptr;
  for (const Node *tail : findTails(form)) {
    if (const Node *loop = findCalledLoop(*tail)) {
      if (loop->text.begin() < form.text.begin())
        outerLoop = loop;
      continue;
    }
    mlir::Value value = valuesByPlace.lookup(tail->text.begin());
    if (mlir::Value box = value ? findBoxOf(value) : nullptr)
      return describeValue(box);
    return describeType(findEnclosing(forms, tail->text.begin()));
  }
  return outerLoop ? describeResult(*outerLoop) : "";
}

/// An argument for a parameter such as `$n` is an empty iota of that size.
static bool isSizeArgument(const Node &node, mlir::Value value) {
  auto call = value.getDefiningOp<ApplyOp>();
  auto callee =
      call ? call->getOperand(0).getDefiningOp<PrimitiveOp>() : nullptr;
  return callee && callee.getPrimitive().id == PrimitiveId::IotaStatic &&
         callee.getLoc() == call.getLoc() && node.getHead() != "range";
}

std::string Document::describeType(const NodePath &path) {
  if (std::optional<Binding> binding = findBinding(path))
    return describeBinding(*binding);
  const Node &node = *path.back();
  if ((node.getHead() == "let" && node.children.size() > 2) ||
      llvm::any_of(findTails(node),
                   [&](const Node *tail) { return findCalledLoop(*tail); }))
    return describeResult(node);
  mlir::Value value = valuesByPlace.lookup(node.text.begin());
  if (std::string general = definitionTypes.lookup(findDefOp(path));
      !general.empty() && (valueTypes[value].empty() || path.size() == 1))
    return general;
  if (!value || isSizeArgument(node, value))
    return "";
  if (auto primitive = value.getDefiningOp<PrimitiveOp>();
      primitive && node.kind == Node::Symbol)
    return "(-> " + primitive.getPrimitive().type.str() + ")";
  // The items of a pattern are taken at its place.
  if (auto item = value.getDefiningOp<AtOp>();
      item && node.kind == Node::Brackets)
    value = item->getOperand(0);
  return describeValue(value);
}

std::optional<lsp::Hover> Document::hover(lsp::Position position) {
  std::optional<lsp::Hover> result;
  for (NodePath path = findPath(position); !path.empty(); path.pop_back()) {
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
  NodePath path = findPath(position);
  if (path.empty() || path.back()->kind != Node::Symbol)
    return std::nullopt;
  if (std::optional<Binding> binding = findBinding(path))
    return getLocation(binding->name->text.begin());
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

std::vector<std::string> Document::getLocalNames(lsp::Position position) {
  std::vector<std::string> names;
  for (const Binding &binding :
       findBindings(forms, findPlace(position), getNames()))
    names.push_back(binding.name->text.str());
  return names;
}
