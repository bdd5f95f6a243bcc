//===- Names.cpp - Names, and variables of types and indices --------------===//

#include "Translator.h"
#include "remora/Index/Row.h"
#include "remora/Syntax/Spelling.h"

using namespace mlir;
using namespace remora;
using namespace remora::frontend;
using syntax::Node;

Translator::Translator(Program &program, SourceFile &file, OpBuilder &builder,
                       SymbolProvider getSymbol, Notation notation)
    : program(program), file(file), builder(builder), getSymbol(getSymbol),
      context(program.context), unknown(UnknownType::get(context)),
      typeParser(context, program, resolver, notation) {
  if (notation == Notation::Native)
    typeParser.readValue = sizeReader;
}

bool frontend::mentionsName(const Node &node, StringRef name) {
  return node.is(name) || llvm::any_of(node.children, [&](const Node &child) {
           return mentionsName(child, name);
         });
}

void Translator::bind(StringRef name, Value value) {
  StringRef key = localNames.insert(name).first->getKey();
  locals.insert(key, value);
  sizes.noteBinding(value, key);
}

const Primitive *Translator::findUnshadowedPrimitive(const Node &node) {
  if (node.kind != Node::Symbol || isShadowed(node.text))
    return nullptr;
  return findPrimitive(node.text);
}

Value Translator::translateName(StringRef name, StringRef where) {
  if (Value local = locals.lookup(name))
    return !loopStates.contains(local)
               ? local
               : program.error(where,
                               name + " is a loop, so it can only be called in "
                                      "tail position",
                               "for other recursion, define a function that "
                               "gives its types");
  Location loc = program.locate(where);
  for (SourceFile *scope : {&file, &program.getLibrary()}) {
    auto found = scope->visible.find(name);
    if (found == scope->visible.end())
      continue;
    if (!found->second)
      return program.error(where, "two imported files define " + name);
    if (!program.checkCallable(*found->second, where))
      return nullptr;
    return RefOp::create(builder, loc, unknown,
                         getSymbol(*found->second).getValue());
  }
  if (const Primitive *primitive = findPrimitive(name))
    return PrimitiveOp::create(builder, loc, unknown, *primitive, {});
  if (llvm::is_contained({"+.", "-.", "*.", "/."}, name)) {
    auto op = PrimitiveOp::create(
        builder, NameLoc::get(builder.getStringAttr(name), loc), unknown,
        *findPrimitive(name.drop_back()), {});
    op.setFloatsOnly(true);
    return op;
  }
  if (getSortOfName(name) == Sort::Dim) {
    std::optional<Term> dim = resolveVariable({Node::Symbol, where},
                                              Variable::named(Sort::Dim, name));
    if (!dim)
      return nullptr;
    return DimOp::create(builder, loc, unknown,
                         DimAttr::get(context, std::get<Dim>(*dim)));
  }
  if (findLibraryForm(name))
    return program.error(where, name + " is a form, not a value",
                         "to pass it or rerank it, call it inside a fn");
  if (isKeyword(name))
    return program.error(where, name + " is a keyword, not a value");
  return program.error(where, "unknown name " + name, suggestName(name));
}

std::string Translator::suggestName(StringRef name) {
  // What the same thing is called in NumPy, Scheme or C.
  static constexpr std::pair<llvm::StringLiteral, llvm::StringLiteral>
      synonyms[] = {{"true", "#t"},       {"True", "#t"},
                    {"false", "#f"},      {"False", "#f"},
                    {"lambda", "fn"},     {"def", "define"},
                    {"defun", "define"},  {"let*", "let"},
                    {"==", "="},          {"%", "mod"},
                    {"modulo", "mod"},    {"//", "div"},
                    {"quotient", "div"},  {"**", "expt"},
                    {"^", "expt"},        {"pow", "expt"},
                    {"&&", "and"},        {"||", "or"},
                    {"!", "not"},         {"len", "length"},
                    {"size", "length"},   {"arange", "range"},
                    {"concat", "append"}, {"concatenate", "append"},
                    {"where", "select"},  {"roll", "rotate"},
                    {"flip", "reverse"},  {"cumsum", "iscan +"},
                    {"argsort", "grade"}, {"first", "head"},
                    {"car", "head"},      {"last", "tail"},
                    {"rest", "behead"},   {"cdr", "behead"},
                    {"ceil", "ceiling"},  {"ln", "log"},
                    {"full", "fill"},     {"zeros", "fill"},
                    {"ones", "fill"}};
  for (auto [foreign, native] : synonyms)
    if (name == foreign)
      return "did you mean " + native.str() + "?";
  if (name == "map")
    return "there is no need for map: a function lifts by itself, as in (sqrt "
           "[1 4 9])";
  if (name == "print" || name == "display")
    return "each top-level expression prints its value";
  if (uint64_t value = 0; name.starts_with("0") && !name.getAsInteger(0, value))
    return "numbers are written in decimal: " + std::to_string(value);
  if (auto [record, field] = name.split('.');
      !field.empty() && isShadowed(record))
    return ("a field is taken with (field " + record + " " + field + ")").str();
  if (name.starts_with("-") && isShadowed(name.drop_front()))
    return ("to negate it, write (- " + name.drop_front() + ")").str();

  SmallVector<StringRef> names = {"define", "import", "unbox", "field"};
  for (StringRef local : localNames.keys())
    if (locals.count(local))
      names.push_back(local);
  for (SourceFile *scope : {&file, &program.getLibrary()})
    llvm::append_range(names, scope->visible.keys());
  for (const Primitive &primitive : getPrimitives())
    names.push_back(primitive.name);
  llvm::erase_if(names, [](StringRef known) { return known.starts_with("%"); });
  StringRef best = syntax::findNearestName(name, names);
  return best.empty() ? "" : "did you mean " + best.str() + "?";
}

Variable Translator::bindVariable(Variable written) {
  Variable named = written;
  for (unsigned count = 2; llvm::is_contained(
           llvm::make_second_range(variables), getTerm(context, named));
       ++count)
    named =
        Variable::named(written.getSort(), (getSourceName(written.getName()) +
                                            Twine(renamingMark) + Twine(count))
                                               .str());
  variables.emplace_back(written, getTerm(context, named));
  return named;
}

ArrayAttr Translator::bindVariables(ArrayRef<Node> nodes, bool ofTypes) {
  auto binders = typeParser.parseBinders(nodes, ofTypes);
  if (!binders)
    return nullptr;
  for (Variable &binder : *binders)
    binder = bindVariable(binder);
  return getBindsAttr(context, *binders);
}

std::optional<Term> Translator::findVariable(Variable written) const {
  for (const auto &[source, meaning] : llvm::reverse(variables))
    if (source == written)
      return meaning;
  return std::nullopt;
}

std::optional<Term> Translator::resolveVariable(const Node &node,
                                                Variable written) {
  if (isHole(written)) {
    if (collecting)
      collecting->hasHoles = true;
    if (collecting || takesHoles)
      return getTerm(context, written);
    error(node, "a hole, _, may be only in fill, in iota/s, in a parameter's "
                "type or after :>");
    return std::nullopt;
  }
  if (std::optional<Term> meaning = findVariable(written))
    return meaning;
  if (collecting) {
    auto &list = written.getSort() > Sort::Shape ? collecting->typeVariables
                                                 : collecting->indexVariables;
    return getTerm(context, list.emplace_back(bindVariable(written)));
  }
  error(node, written.getName() + " is not in scope",
        "a variable is introduced by a parameter's type, as in (xs [Int $n]), "
        "or by unbox");
  return std::nullopt;
}

ArrayType Translator::parseArrayType(const Node &node) {
  return typeParser.parseArray(node);
}

ArrayAttr Translator::parseTerms(ArrayRef<Node> nodes, bool ofTypes) {
  std::vector<Term> terms;
  for (const Node &node : nodes) {
    std::optional<Term> term;
    if (!ofTypes)
      term = typeParser.parseIndex(node);
    else if (Type type = typeParser.parseType(node))
      term = type;
    if (!term)
      return nullptr;
    terms.push_back(std::move(*term));
  }
  return getTermsAttr(context, terms);
}
