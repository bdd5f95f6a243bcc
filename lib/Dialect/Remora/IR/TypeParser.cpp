//===- TypeParser.cpp - Source text to types and indices ------------------===//

#include "remora/Dialect/Remora/IR/Transfinite.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"
#include "remora/Index/Row.h"
#include "remora/Syntax/Spelling.h"
#include "llvm/ADT/StringSwitch.h"

using namespace mlir;
using namespace remora;
using syntax::Node;

/// The name that a symbol or a quoted name spells; else empty.
static std::string getSpelledName(const Node &node) {
  if (node.kind == Node::String)
    return syntax::encodeUTF8(node.characters);
  return node.kind == Node::Symbol ? node.text.str() : "";
}

static std::optional<Variable> asVariable(const Node &node) {
  std::string name = getSpelledName(node);
  if (std::optional<Sort> sort = getSortOfName(name))
    return Variable::named(*sort, name);
  return std::nullopt;
}

static bool isTypeSort(Sort sort) {
  return sort == Sort::Atom || sort == Sort::Array;
}

/// The everyday ones, which end with Char, and then any others.
static std::string listBaseTypes() {
  std::span<const AtomInfo> rows = atomTable;
  size_t everyday = size_t(Atom::Char) + 1;
  std::string others =
      listAtoms(&AtomInfo::name, "and", rows.subspan(everyday));
  return listAtoms(&AtomInfo::name, "and", rows.first(everyday)) +
         (others.empty() ? "" : ", as well as " + others);
}

std::nullopt_t TypeParser::fail(const Node &node, const Twine &message) {
  onError(node.text, message);
  return std::nullopt;
}

Type TypeParser::reject(const Node &node, const Twine &message) {
  onError(node.text, message);
  return nullptr;
}

std::optional<Term> TypeParser::parseVariable(const Node &node,
                                              Variable variable) {
  for (auto [index, binder] : llvm::enumerate(llvm::reverse(bound)))
    if (binder == variable)
      return getTerm(context, Variable::bound(variable.getSort(), index));
  return resolver ? resolver(node, variable) : getTerm(context, variable);
}

std::optional<SmallVector<Variable>>
TypeParser::parseBinders(ArrayRef<Node> nodes, bool ofTypes) {
  SmallVector<Variable> binders;
  for (const Node &node : nodes) {
    std::optional<Variable> binder = asVariable(node);
    if (!binder || isTypeSort(binder->getSort()) != ofTypes)
      return fail(node, ofTypes
                            ? "expected a type variable, such as &t or *a"
                            : "expected an index variable, such as $d or @s");
    if (llvm::is_contained(binders, *binder))
      return fail(node, binder->getName() + " is bound twice");
    binders.push_back(*binder);
  }
  return binders;
}

//===----------------------------------------------------------------------===//
// Indices
//===----------------------------------------------------------------------===//

static std::optional<Dim> asNegativeLiteral(const Node &node) {
  std::optional<int64_t> number = syntax::asInteger(node);
  return number && *number < 0 ? std::optional<Dim>(*number) : std::nullopt;
}

std::optional<Term> TypeParser::parseArithmetic(const Node &node) {
  char symbol = node.getHead().front();
  size_t count = node.getArguments().size();
  if (symbol == '-' && count == 0 && notation == Notation::Native)
    return fail(node, "expected (- DIM DIM)");
  Dim result = symbol == '*' ? 1 : 0;
  for (auto [position, child] : llvm::enumerate(node.getArguments())) {
    std::optional<Dim> operand = asNegativeLiteral(child);
    if (!operand || notation != Notation::Native)
      operand = parseDim(child);
    if (!operand)
      return std::nullopt;
    // A lone operand of - is subtracted from 0.
    if (symbol != '-' || (position == 0 && count > 1)) {
      result = symbol == '*' ? multiplyOrdinals(result, *operand)
                             : addOrdinals(result, *operand);
    } else if (!isInfinite(result) && !isInfinite(*operand)) {
      result = result - *operand;
    } else if (std::optional<Dim> rest = subtractOrdinals(result, *operand)) {
      result = *rest;
    } else {
      return fail(child,
                  "this is more than the ordinal that it is subtracted from");
    }
  }
  if (result.isTooLarge())
    return fail(node, "limit: this dimension is too large");
  return result;
}

std::optional<Term> TypeParser::parseQuotient(const Node &node) {
  std::optional<int64_t> divisor = node.children.size() == 3
                                       ? syntax::asInteger(node.children[2])
                                       : std::nullopt;
  if (!divisor && readValue)
    return readValue(node);
  if (divisor.value_or(0) <= 0)
    return fail(node, "expected (div DIM K), with a positive literal as K");
  std::optional<Dim> dividend = parseDim(node.children[1]);
  if (!dividend)
    return std::nullopt;
  if (isInfinite(*dividend))
    return fail(node, "only a finite dimension can be divided");
  Dim quotient = dividend->floorDivide(*divisor);
  if (quotient.isTooLarge())
    return fail(node, "limit: this dimension is too large");
  return quotient;
}

std::optional<Term> TypeParser::parseIndexForm(const Node &node) {
  StringRef head = node.getHead();
  if (head == "+" || head == "*" || head == "-")
    return parseArithmetic(node);
  if (head == "div" && notation == Notation::Native)
    return parseQuotient(node);
  if (head == "++" && node.children.size() == 2 && node.children[1].is("_"))
    return parseVariable(node.children[1], getHole(Sort::Shape));
  if (head == "shape" || head == "dims" || head == "++")
    return parseShape(node.getArguments());
  if (head == "rank" && node.children.size() == 2) {
    std::optional<Shape> shape = parseShape(node.getArguments());
    return shape ? std::optional<Term>(shape->getRank()) : std::nullopt;
  }
  if (head == "shape-of" && node.children.size() == 2 &&
      node.children[1].text.ltrim('"').starts_with("*")) {
    ArrayType array = parseArray(node.children[1]);
    return array ? std::optional<Term>(array.getShape()) : std::nullopt;
  }
  if (readValue && (node.kind == Node::Symbol || node.kind == Node::Parens))
    return readValue(node);
  bool lacksSigil =
      node.kind == Node::Symbol && llvm::isAlpha(node.text.front());
  return fail(node, "expected a dimension or a shape, such as 3, $n, (+ 1 $n) "
                    "or [2 3]" +
                        (lacksSigil ? "; a variable in a type is written $" +
                                          node.text.str()
                                    : ""));
}

std::optional<Term> TypeParser::parseIndex(const Node &node) {
  if (node.kind == Node::Integer) {
    std::optional<int64_t> extent = syntax::asInteger(node);
    if (!extent)
      return fail(node, "limit: the dimension " + node.text + " is too large");
    if (*extent < 0)
      return fail(node,
                  "a dimension cannot be negative, but this is " + node.text);
    return Dim(*extent);
  }
  if (node.kind == Node::Brackets)
    return parseShape(node.children);
  if (notation == Notation::Native && (node.is(omegaName) || node.is("ω")))
    return getOmega();
  if (node.is("_"))
    return parseVariable(node, getHole(Sort::Dim));
  std::optional<Variable> variable = asVariable(node);
  if (variable && !isTypeSort(variable->getSort()))
    return parseVariable(node, *variable);
  return parseIndexForm(node);
}

std::optional<Dim> TypeParser::parseDim(const Node &node) {
  std::optional<Term> index = parseIndex(node);
  if (!index)
    return std::nullopt;
  if (const auto *dim = std::get_if<Dim>(&*index))
    return *dim;
  return fail(node, "expected a dimension, but this is a shape");
}

std::optional<Shape> TypeParser::parseShape(ArrayRef<Node> nodes) {
  Shape shape;
  for (const Node &node : nodes) {
    std::optional<Term> index = parseIndex(node);
    if (!index)
      return std::nullopt;
    if (const auto *dim = std::get_if<Dim>(&*index)) {
      // Specializing may leave one in the assembly, behind a check that fails.
      if (resolver && dim->asConstant().value_or(0) < 0)
        return fail(node, "a dimension cannot be negative, but this is " +
                              Twine(*dim->asConstant()));
      shape.append(Letter(*dim));
    } else {
      shape.append(std::get<Shape>(*index));
    }
  }
  return shape;
}

//===----------------------------------------------------------------------===//
// Types
//===----------------------------------------------------------------------===//

static bool isListOfTypes(const Node &node) {
  return node.kind == Node::Parens &&
         !llvm::is_contained<StringRef>(
             {"A", "->", "→", "Forall", "∀", "Pi", "Π", "Sigma", "Σ"},
             node.getHead());
}

/// The result of currying: an atom type, unless there was nothing to curry.
static Type dropScalarShape(ArrayType type) {
  return type.isScalar() ? type.getAtom() : type;
}

Type TypeParser::parseFunction(const Node &node) {
  bool isCurried = notation == Notation::Reference;
  if (node.children.size() != 3 ||
      (!isCurried && node.children[1].kind != Node::Parens))
    return reject(node, "expected (-> (TYPE ...) TYPE)");
  const Node &written = node.children[1];
  SmallVector<ArrayType> parameters;
  for (const Node &parameter : isCurried && !isListOfTypes(written)
                                   ? ArrayRef(written)
                                   : ArrayRef(written.children))
    if (!parameters.emplace_back(parseArray(parameter)))
      return nullptr;
  ArrayType result = parseArray(node.children[2]);
  if (!result || !isCurried)
    return result ? FnType::get(context, parameters, result) : nullptr;
  if (parameters.size() > syntax::maxNesting)
    return reject(node, "limit: a curried function takes at most " +
                            Twine(syntax::maxNesting) + " arguments");
  for (ArrayType parameter : llvm::reverse(parameters))
    result = ArrayType::get(FnType::get(context, parameter, result));
  return dropScalarShape(result);
}

Type TypeParser::parseQuantified(const Node &node, Quantifier quantifier) {
  if (node.children.size() != 3 || node.children[1].kind != Node::Parens)
    return reject(node,
                  "expected (" + node.getHead() + " (VARIABLE ...) TYPE)");
  auto binders =
      parseBinders(node.children[1].children, quantifier == Quantifier::Forall);
  if (!binders)
    return nullptr;
  bound.append(*binders);
  ArrayType body = parseArray(node.children[2]);
  bound.pop_back_n(binders->size());
  SmallVector<Sort> sorts;
  for (Variable binder : *binders)
    sorts.push_back(binder.getSort());
  if (!body || notation == Notation::Native)
    return body ? QuantifiedType::get(context, quantifier, sorts, body)
                : nullptr;
  if (sorts.size() > syntax::maxNesting)
    return reject(node, "limit: a curried type binds at most " +
                            Twine(syntax::maxNesting) + " variables");
  for (Sort sort : llvm::reverse(sorts))
    body = ArrayType::get(QuantifiedType::get(context, quantifier, sort, body));
  return dropScalarShape(body);
}

static std::string suggestTypeForm(StringRef head) {
  if (runtime::findAtom(head))
    return "; an array type is in square brackets";
  return syntax::askIfMeant(head, {"Forall", "Pi", "Sigma"});
}

Type TypeParser::parseRecord(const Node &node) {
  SmallVector<StringAttr> names;
  SmallVector<ArrayType> fields;
  for (const Node &field : node.children) {
    if (field.kind != Node::Parens || field.children.size() != 2 ||
        getSpelledName(field.children[0]).empty())
      return reject(field, "expected a field, as (name TYPE)");
    auto name = StringAttr::get(context, getSpelledName(field.children[0]));
    if (llvm::is_contained(names, name))
      return reject(field, "the field " + name.getValue() + " appears twice");
    names.push_back(name);
    if (!fields.emplace_back(parseArray(field.children[1])))
      return nullptr;
  }
  return RecordType::get(context, names, fields);
}

static std::string suggestType(StringRef name, Notation notation) {
  // What the same type is called in NumPy, C, Rust or Futhark.
  static constexpr std::pair<llvm::StringLiteral, llvm::StringLiteral>
      synonyms[] = {{"integer", "Int"},
                    {"long", "Int"},
                    {"i64", "Int"},
                    {"int64", "Int"},
                    {"int32", "I32"},
                    {"uint8", "U8"},
                    {"uint64", "U64"},
                    {"byte", "U8"},
                    {"double", "Float"},
                    {"real", "Float"},
                    {"f64", "Float"},
                    {"float64", "Float"},
                    {"float32", "F32"},
                    {"boolean", "Bool"},
                    {"character", "Char"},
                    {"int8", "I8"},
                    {"int16", "I16"},
                    {"uint16", "U16"},
                    {"uint32", "U32"},
                    {"float16", "F16"},
                    {"half", "F16"},
                    {"bfloat16", "BF16"},
                    {"complex128", "Complex"},
                    {"complex64", "C64"},
                    {"str", "[Char $n]"},
                    {"string", "[Char $n]"}};
  SmallVector<StringRef> names = {"Int", "Float", "Bool"};
  if (notation == Notation::Native) {
    for (const AtomInfo &row : atomTable)
      names.push_back(row.name);
    names.push_back("Ordinal");
  }
  for (auto [foreign, native] : synonyms)
    if (name.equals_insensitive(foreign) &&
        (notation == Notation::Native || llvm::is_contained(names, native)))
      return "; did you mean " + native.str() + "?";
  return syntax::askIfMeant(name, names);
}

Type TypeParser::parseType(const Node &node) {
  std::optional<Variable> variable = asVariable(node);
  if (variable && isTypeSort(variable->getSort())) {
    std::optional<Term> term = parseVariable(node, *variable);
    return term ? std::get<Type>(*term) : nullptr;
  }
  if (notation == Notation::Reference && node.kind == Node::Symbol) {
    if (node.is("Float"))
      return getAtomType(context, runtime::Atom::F32);
    if (!node.is("Int") && !node.is("Bool"))
      return reject(node, "unknown type " + node.text +
                              "; the base types are Int, Float and Bool" +
                              suggestType(node.text, notation));
  }
  if (std::optional<runtime::Atom> base = runtime::findAtom(node.text))
    return getAtomType(context, *base);
  if (node.is("_") && notation == Notation::Native) {
    std::optional<Term> hole = parseVariable(node, getHole(Sort::Atom));
    return hole ? std::get<Type>(*hole) : nullptr;
  }
  if (node.is("Ordinal"))
    return getOrdinalType(context);
  if (node.is("Opaque") && notation == Notation::Native)
    return remora::OpaqueType::get(context);
  if (node.kind == Node::Brackets && !node.children.empty())
    return parseArray(node.children);
  if (node.kind == Node::Braces)
    return parseRecord(node);

  StringRef head = node.getHead();
  if (head == "A" && node.children.size() == 3 && node.children[2].is("_")) {
    Type atom = parseAtom(node.children[1]);
    std::optional<Term> hole =
        atom ? parseVariable(node.children[2], getHole(Sort::Shape))
             : std::nullopt;
    return hole ? ArrayType::get(atom, std::get<Shape>(*hole)) : nullptr;
  }
  if (head == "A" && node.children.size() == 3)
    return parseArray(node.getArguments());
  if (head == "atom-of" && node.children.size() == 2) {
    ArrayType array = parseArray(node.children[1]);
    return array ? array.getAtom() : nullptr;
  }
  if (head == "->" || head == "→")
    return parseFunction(node);
  if (head == "Forall" || head == "∀")
    return parseQuantified(node, Quantifier::Forall);
  if (head == "Pi" || head == "Π")
    return parseQuantified(node, Quantifier::Pi);
  if (head == "Sigma" || head == "Σ")
    return parseQuantified(node, Quantifier::Sigma);
  if (node.kind == Node::Symbol)
    return reject(node, "unknown type " + node.text + "; the base types are " +
                            listBaseTypes() + suggestType(node.text, notation));
  return reject(node, "expected a type, such as Int or [Float $n 3]" +
                          suggestTypeForm(head));
}

Type TypeParser::parseAtom(const Node &node) {
  Type type = parseType(node);
  auto array = dyn_cast_if_present<ArrayType>(type);
  if (!array)
    return type;
  if (array.isScalar())
    return array.getAtom();
  return reject(node, "expected an atom type, but this is an array type");
}

ArrayType TypeParser::parseArray(const Node &node) {
  Type type = parseType(node);
  if (!type || isa<ArrayType>(type))
    return cast_if_present<ArrayType>(type);
  return ArrayType::get(type,
                        node.is("_") ? Shape{getHole(Sort::Shape)} : Shape());
}

ArrayType TypeParser::parseArray(ArrayRef<Node> nodes) {
  Type atom = parseAtom(nodes.front());
  std::optional<Shape> shape =
      atom ? parseShape(nodes.drop_front()) : std::nullopt;
  return shape ? ArrayType::get(atom, *shape) : nullptr;
}
