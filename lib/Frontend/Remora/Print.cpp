//===- Print.cpp - The dialect as Remora source ---------------------------===//

#include "remora/Frontend/Remora/Print.h"
#include "Layout.h"
#include "Translator.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "remora/Dialect/Remora/IR/EinsumOps.h"
#include "remora/Dialect/Remora/IR/Library.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"
#include <charconv>

using namespace mlir;
using namespace remora;
using namespace remora::frontend;

using Layouts = std::vector<Layout>;

static Layout makeForm(Layouts items, unsigned headerSize = 1) {
  return {"()", std::move(items), headerSize};
}

static Layouts operator+(Layouts first, Layouts second) {
  std::move(second.begin(), second.end(), std::back_inserter(first));
  return first;
}

static Layouts spellTerms(ArrayRef<Term> terms) {
  Layouts words;
  for (const Term &term : terms)
    words.push_back(toSource(term));
  return words;
}

static Layouts spellBinders(ArrayAttr names) {
  Layouts words;
  for (Variable binder : getBinders(names))
    words.push_back(quoteName(binder.getName()));
  return words;
}

static Layout spellExtents(ArrayRef<int64_t> extents) {
  Layouts words;
  for (int64_t extent : extents)
    words.push_back(std::to_string(extent));
  return makeForm(std::move(words));
}

static Layout spellFrame(const char *keyword, ArrayRef<int64_t> shape,
                         Layouts cells) {
  if (shape.empty())
    return std::move(cells[0]);
  if (shape.size() == 1)
    return {"[]", std::move(cells)};
  return makeForm(Layouts{keyword, spellExtents(shape)} + std::move(cells), 2);
}

static std::string spellAtom(Attribute atom, Type type) {
  if (auto parts = dyn_cast<ArrayAttr>(atom)) {
    std::string imaginary = spellAtom(parts[1], getRealType(type));
    return spellAtom(parts[0], getRealType(type)) +
           (imaginary.starts_with('-') ? "" : "+") + imaginary + "i";
  }
  if (auto number = dyn_cast<FloatAttr>(atom)) {
    char digits[32];
    double value = number.getValueAsDouble();
    std::string text(
        digits, !type.isF64()
                    ? std::to_chars(digits, std::end(digits), float(value)).ptr
                    : std::to_chars(digits, std::end(digits), value).ptr);
    return text.find_first_of(".en") == text.npos ? text + ".0" : text;
  }
  APInt value = cast<IntegerAttr>(atom).getValue();
  if (type.isInteger(1))
    return value.isOne() ? "#t" : "#f";
  if (isa<CharType>(type))
    return syntax::quoteCharacter(value.getZExtValue());
  return llvm::toString(value, 10, !type.isUnsignedInteger());
}

static Layout spellConstant(ConstantOp op) {
  ShapedType tensor = op.getValue().getType();
  auto array = dyn_cast<ArrayType>(op.getType());
  Type atom = array ? array.getAtom() : tensor.getElementType();
  if (tensor.getNumElements() == 0)
    return makeForm({"array", spellExtents(tensor.getShape()), toSource(atom)});
  if (isa<CharType>(atom) && tensor.getRank() == 1) {
    auto codePoints = op.getValue().getValues<int32_t>();
    return syntax::quoteString(
        std::u32string(codePoints.begin(), codePoints.end()));
  }
  Layouts atoms;
  for (Attribute element : op.getValue().getValues<Attribute>())
    atoms.push_back(spellAtom(element, atom));
  Layout literal = spellFrame("array", tensor.getShape(), std::move(atoms));
  Atom base = *asBaseAtom(atom);
  bool isDefault = !isNumber(base) || base == Atom::Int ||
                   base == Atom::Float || base == Atom::Complex;
  return isDefault ? literal
                   : makeForm({std::move(literal), ":", toSource(array)});
}

static Layout spellPrimitive(PrimitiveOp op) {
  Layout function = op.getName().str() + (op.getFloatsOnly() ? "." : "");
  if (isa<UnknownType>(op.getType()))
    return function;
  std::vector<Term> types, indices;
  for (const Term &term : getTerms(op.getTerms()))
    (getSort(term) > Sort::Shape ? types : indices).push_back(term);
  if (!types.empty())
    function = makeForm(Layouts{"t-app", function} + spellTerms(types), 2);
  if (!indices.empty())
    function = makeForm(Layouts{"i-app", function} + spellTerms(indices), 2);
  return function;
}

static Layout spellDim(DimOp op) {
  const Dim &dim = op.getDim().getValue();
  std::string text = toSource(dim);
  if (op.getIsSigned())
    return makeForm({"%dim", text});
  if (dim.asVariable() && text[0] == '$')
    return text;
  return makeForm({"i-app", "(i-fn ($size) $size)", text});
}

/// `operands` are the arrays, and then any functions.
static Layout spellEinsum(EinsumOp op, Layouts operands) {
  Layouts head = {"einsum"};
  if (!op.getFunctions().empty()) {
    std::move(operands.end() - 2, operands.end(), std::back_inserter(head));
    operands.erase(operands.end() - 2, operands.end());
  } else if (!op.padsWithZeros()) {
    head.insert(head.end(), {op.getReduction().str(), op.getProduct().str()});
  }
  // No spec that parses holds a quote or a backslash.
  head.push_back('"' + op.getSpec().str() + '"');
  unsigned headerSize = head.size();
  Layout form = makeForm(std::move(head) + std::move(operands), headerSize);
  // The result may be all that gives a label its size.
  return op.getTerms()
             ? makeForm({std::move(form), ":", toSource(op.getType())})
             : form;
}

/// `operands` are the array, the positions, and then the value of a `set`.
template <typename PartOp>
static Layout spellPart(const char *form, PartOp op, Layouts operands) {
  auto operand = std::make_move_iterator(operands.begin());
  Layouts items = {form, *operand++};
  Layouts bounds = spellTerms(getTerms(op.getBounds()));
  auto bound = bounds.begin();
  for (int64_t step : op.getSteps()) {
    if (step <= 0) {
      items.push_back(*operand++);
      continue;
    }
    items.push_back(makeForm({":", bound[0], bound[1], std::to_string(step)}));
    bound += 2;
  }
  items.insert(items.end(), operand, std::make_move_iterator(operands.end()));
  return makeForm(std::move(items), 2);
}

static Layouts spellFields(ArrayAttr names, Layouts fields) {
  for (auto [name, field] :
       llvm::zip(names.getAsValueRange<StringAttr>(), fields))
    field = makeForm({name.str(), std::move(field)}, 2);
  return fields;
}

namespace {

class SourcePrinter {
public:
  explicit SourcePrinter(llvm::raw_ostream &out) : out(out) {}
  void print(ModuleOp module, ModuleOp implicit);

private:
  std::string chooseName(StringRef wanted);
  void nameDefinition(DefOp def);
  void printDefinition(DefOp def);
  void printForm(const Layout &form);
  Layout spell(Value value);
  Layouts spellEach(ValueRange values);
  Layout spellOps(Block::iterator begin, Operation *terminator);
  Layout spellRegion(Region &region) {
    return spellOps(region.front().begin(), &region.front().back());
  }
  Layout spellFunction(FnOp op);
  Layout spellApplication(ApplyOp op);
  Layout spellImplicitOp(Operation *op, Layouts operands);
  Layout spellOp(Operation *op);

  llvm::raw_ostream &out;
  /// The names that a new one must not shadow, and how often each was wanted.
  llvm::StringMap<unsigned> taken;
  llvm::StringMap<std::string> definitionNames;
  llvm::StringSet<> printed, usedEarly;
  /// A value's name, or its expression until its one use takes that.
  DenseMap<Value, Layout> spellings;
};

} // namespace

std::string SourcePrinter::chooseName(StringRef wanted) {
  // A definition that the compiler makes is named after an expression.
  if (wanted.empty() || wanted.find_first_of("()[]{}\"; \t\r\n") != wanted.npos)
    wanted = "f";
  std::string name = wanted.str();
  // +.2 would be a number.
  const char *separator = wanted == "+" || wanted == "-" ? "/" : ".";
  while (isKeyword(name) || findPrimitive(name) ||
         Translator::findLibraryForm(name) ||
         !taken.try_emplace(name, 1).second)
    name = wanted.str() + separator + std::to_string(++taken[wanted]);
  return name;
}

Layout SourcePrinter::spell(Value value) {
  Layout &spelling = spellings.find(value)->second;
  return spelling.getDepth() ? std::move(spelling) : spelling;
}

Layouts SourcePrinter::spellEach(ValueRange values) {
  Layouts items;
  for (Value value : values)
    items.push_back(spell(value));
  return items;
}

Layout SourcePrinter::spellOps(Block::iterator begin, Operation *terminator) {
  constexpr unsigned deepestInline = 24;
  Layouts bindings;
  for (Operation &op : llvm::make_range(begin, terminator->getIterator())) {
    Layout spelling = spellOp(&op);
    if (isa<RefOp>(op) && op.use_empty())
      continue;
    // A result is never named: a recursive definition must stay a function.
    bool isInline =
        isa<RefOp>(op) || (isa<PrimitiveOp>(op) && !spelling.getDepth()) ||
        (op.hasOneUse() && op.user_begin()->getBlock() == op.getBlock() &&
         (spelling.getDepth() < deepestInline ||
          *op.user_begin() == terminator));
    if (!isInline) {
      std::string name = chooseName("v");
      bindings.push_back(makeForm({name, std::move(spelling)}, 2));
      spelling = name;
    }
    spellings.try_emplace(op.getResult(0), std::move(spelling));
  }
  Layout result = spell(terminator->getOperand(0));
  if (bindings.empty())
    return result;
  return makeForm({"let", makeForm(std::move(bindings)), std::move(result)}, 2);
}

Layout SourcePrinter::spellFunction(FnOp op) {
  Layouts parameters;
  SmallVector<std::string> names;
  for (auto [position, parameter] :
       llvm::enumerate(op.getBody().getArguments())) {
    names.push_back(chooseName(
        op.getNames() ? cast<StringAttr>((*op.getNames())[position]).getValue()
                      : "x"));
    spellings.try_emplace(parameter, names.back());
    std::string spec = toSource(parameter.getType());
    if (isa<UnknownType>(parameter.getType())) {
      int64_t rank = (*op.getRanks())[position];
      spec = rank == FnOp::wholeArray ? "all" : std::to_string(rank);
    }
    parameters.push_back("(" + names.back() + " " + spec + ")");
  }
  Layout body = spellRegion(op.getBody());
  for (const std::string &name : names)
    taken.erase(name);
  return makeForm({"fn", makeForm(std::move(parameters)), std::move(body)}, 2);
}

Layout SourcePrinter::spellApplication(ApplyOp op) {
  Layouts items = spellEach(op.getFunction());
  auto primitive = op.getFunction().getDefiningOp<PrimitiveOp>();
  // Written as the head of a call, it would take its indices from the
  // arguments.
  if (primitive && primitive.getTerms().empty() &&
      primitive.getPrimitive().inPlaceIndices)
    items = {makeForm({"let", makeForm({}), std::move(items[0])}, 2)};
  else if (primitive && isa<UnknownType>(primitive.getType()))
    items = std::move(items) + spellTerms(getTerms(primitive.getTerms()));
  return makeForm(std::move(items) + spellEach(op.getArguments()));
}

Layout SourcePrinter::spellImplicitOp(Operation *op, Layouts operands) {
  if (auto at = dyn_cast<AtOp>(op))
    return spellPart("at", at, std::move(operands));
  if (auto set = dyn_cast<SetOp>(op))
    return spellPart("set", set, std::move(operands));
  if (isa<HideOp>(op))
    return makeForm(Layouts{"%hide"} + std::move(operands));
  Layout first = std::move(operands.front());
  operands.erase(operands.begin());
  if (auto with = dyn_cast<WithOp>(op))
    return makeForm(Layouts{"with", std::move(first)} +
                        spellFields(with.getNames(), std::move(operands)),
                    2);
  if (auto size = dyn_cast<LetSizeOp>(op))
    return makeForm({"%let-size", spellBinders(size.getBinds())[0],
                     std::move(first), spellRegion(size.getBody())},
                    3);
  auto coercion = cast<CoerceOp>(op);
  std::string name = chooseName("coerced");
  spellings.try_emplace(coercion.getBody().getArgument(0), name);
  Layout value =
      makeForm({std::move(first), ":>", toSource(coercion.getExpected())});
  return makeForm({"let", makeForm({makeForm({name, std::move(value)}, 2)}),
                   spellRegion(coercion.getBody())},
                  2);
}

Layout SourcePrinter::spellOp(Operation *op) {
  if (auto ref = dyn_cast<RefOp>(op)) {
    if (!printed.contains(ref.getDefinition()))
      usedEarly.insert(ref.getDefinition());
    return definitionNames.lookup(ref.getDefinition());
  }
  if (auto constant = dyn_cast<ConstantOp>(op))
    return spellConstant(constant);
  if (auto literal = dyn_cast<LiteralOp>(op)) {
    Layouts numbers;
    for (StringRef number : literal.getNumbers().getAsValueRange<StringAttr>())
      numbers.push_back(number.str());
    return spellFrame("array", literal.getShape(), std::move(numbers));
  }
  if (auto primitive = dyn_cast<PrimitiveOp>(op))
    return spellPrimitive(primitive);
  if (auto dim = dyn_cast<DimOp>(op))
    return spellDim(dim);
  if (auto function = dyn_cast<FnOp>(op))
    return spellFunction(function);
  if (auto application = dyn_cast<ApplyOp>(op))
    return spellApplication(application);

  Layouts operands = spellEach(op->getOperands());
  auto type = dyn_cast<ArrayType>(op->getResult(0).getType());
  if (auto einsum = dyn_cast<EinsumOp>(op))
    return spellEinsum(einsum, std::move(operands));
  if (isa<BroadcastOp>(op))
    return makeForm(Layouts{"broadcast"} + std::move(operands), 2);
  if (auto frame = dyn_cast<FrameOp>(op)) {
    if (!operands.empty() || !type)
      return spellFrame("frame", frame.getShape(), std::move(operands));
    auto cell = ArrayType::get(
        type.getAtom(), type.getShape().dropFront(frame.getShape().size()));
    return makeForm({"frame", spellExtents(frame.getShape()), toSource(cell)});
  }
  if (auto record = dyn_cast<RecordOp>(op))
    return {"{}", spellFields(record.getNames(), std::move(operands))};
  if (isa<AtOp, SetOp, WithOp, HideOp, LetSizeOp, CoerceOp>(op))
    return spellImplicitOp(op, std::move(operands));
  if (auto field = dyn_cast<FieldOp>(op))
    return makeForm({"field", std::move(operands[0]), field.getName().str()},
                    2);
  if (auto annotation = dyn_cast<AnnotateOp>(op))
    return makeForm(
        {std::move(operands[0]), ":", toSource(annotation.getExpected())});
  if (auto box = dyn_cast<BoxOp>(op)) {
    Layouts indices =
        box.getIndices() ? spellTerms(getTerms(*box.getIndices())) : Layouts();
    if (type)
      operands.push_back(toSource(type));
    return makeForm(Layouts{"box"} + std::move(indices) + std::move(operands));
  }
  if (auto unbox = dyn_cast<UnboxOp>(op)) {
    auto named = dyn_cast<NameLoc>(unbox.getBody().getArgument(0).getLoc());
    std::string name =
        chooseName(named ? named.getName().getValue() : "contents");
    spellings.try_emplace(unbox.getBody().getArgument(0), name);
    Layouts header = spellBinders(unbox.getBindsAttr()) + Layouts{name} +
                     std::move(operands);
    return makeForm(
        {"unbox", makeForm(std::move(header)), spellRegion(unbox.getBody())},
        2);
  }
  if (auto branch = dyn_cast<IfOp>(op))
    return makeForm({"if", std::move(operands[0]),
                     spellRegion(branch.getThenRegion()),
                     spellRegion(branch.getElseRegion())},
                    2);
  if (isa<TypeFnOp, IndexFnOp>(op))
    return makeForm(
        {isa<TypeFnOp>(op) ? "t-fn" : "i-fn",
         makeForm(spellBinders(op->getAttrOfType<ArrayAttr>("binds"))),
         spellRegion(op->getRegion(0))},
        2);
  assert((isa<TypeAppOp, IndexAppOp>(op)) &&
         "the front end builds no other op");
  return makeForm(
      Layouts{isa<TypeAppOp>(op) ? "t-app" : "i-app"} + std::move(operands) +
          spellTerms(getTerms(op->getAttrOfType<ArrayAttr>("terms"))),
      2);
}

void SourcePrinter::printForm(const Layout &form) {
  form.print(out);
  out << '\n';
}

void SourcePrinter::nameDefinition(DefOp def) {
  StringRef symbol = def.getSymName();
  if (def.getLibrary() &&
      symbol == (librarySymbolPrefix + def.getDisplayName()).str()) {
    definitionNames[symbol] = def.getDisplayName();
    printed.insert(symbol);
  } else {
    definitionNames[symbol] =
        chooseName(def.getLibrary() ? def.getDisplayName() : symbol);
  }
}

void SourcePrinter::printDefinition(DefOp def) {
  if (printed.contains(def.getSymName()))
    return;
  Layout body = spellRegion(def.getBody());
  // A definition that may be recursive has to give its type.
  if (usedEarly.contains(def.getSymName()) && def.isAbstraction() &&
      isa<ArrayType>(def.getType()))
    body = makeForm({std::move(body), ":", toSource(def.getType())});
  printed.insert(def.getSymName());
  printForm(makeForm(
      {"define", definitionNames[def.getSymName()], std::move(body)}, 2));
}

void SourcePrinter::print(ModuleOp module, ModuleOp implicit) {
  auto definitions = llvm::to_vector(module.getOps<DefOp>());
  SymbolTable symbols(module);
  if (auto main = implicit ? implicit.lookupSymbol<DefOp>("main") : nullptr;
      main && !symbols.lookup("main")) {
    SetVector<DefOp> needed;
    needed.insert(main);
    for (size_t i = 0; i < needed.size(); ++i)
      DefOp(needed[i]).walk([&](RefOp ref) {
        if (!symbols.lookup(ref.getDefinition()))
          needed.insert(implicit.lookupSymbol<DefOp>(ref.getDefinition()));
      });
    llvm::append_range(definitions, needed);
  }
  for (DefOp def : definitions)
    if (def.getLibrary())
      taken.try_emplace(def.getDisplayName(), 1);
  llvm::for_each(definitions, [&](DefOp def) { nameDefinition(def); });
  for (DefOp def : definitions)
    if (def.isAbstraction())
      printDefinition(def);

  // Values keep their places among the expressions, which is when they run.
  for (auto entry : module.getOps<func::FuncOp>()) {
    Block::iterator start = entry.front().begin();
    for (Operation &op : entry.front()) {
      if (auto ref = dyn_cast<RefOp>(op))
        printDefinition(symbols.lookup<DefOp>(ref.getDefinition()));
      if (auto emit = dyn_cast<EmitOp>(op); emit && !emit.getIsResult()) {
        printForm(spellOps(start, emit));
        start = std::next(op.getIterator());
      }
    }
  }
  llvm::for_each(definitions, [&](DefOp def) { printDefinition(def); });
}

void remora::printExplicitProgram(ModuleOp module, llvm::raw_ostream &out,
                                  ModuleOp implicit) {
  SourcePrinter(out).print(module, implicit);
}
