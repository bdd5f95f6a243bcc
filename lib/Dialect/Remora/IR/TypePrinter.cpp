//===- TypePrinter.cpp - Types and indices to source text -----------------===//

#include "remora/Dialect/Remora/IR/Transfinite.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"
#include "remora/Index/Row.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"

using namespace mlir;
using namespace remora;

StringRef remora::getSourceName(StringRef name) {
  auto [stem, suffix] = name.rsplit(renamingMark);
  bool isRenamed =
      stem.size() > 1 && !suffix.empty() && llvm::all_of(suffix, llvm::isDigit);
  return isRenamed ? stem : name;
}

StringRef remora::getDefaultName(Sort sort) {
  static constexpr llvm::StringLiteral names[] = {"$n", "@s", "&t", "*a"};
  return names[size_t(sort)];
}

std::string remora::chooseBoundName(Sort sort, size_t position) {
  static constexpr llvm::StringLiteral stems[] = {"$nmkpq", "@srq", "&tuv",
                                                  "*abc"};
  StringRef stem = stems[size_t(sort)], letters = stem.drop_front();
  std::string name = {stem[0], letters[position % letters.size()]};
  if (position >= letters.size())
    name += std::to_string(position / letters.size());
  return name;
}

std::string remora::quoteName(StringRef name) {
  // Angle brackets would unbalance the dialect's assembly.
  if (!name.empty() && !llvm::isDigit(name[0]) &&
      name.find_first_of("<>()[]{}\";,# \t\r\n") == name.npos)
    return name.str();
  std::string quoted = "\"";
  for (char c : name) {
    if (c == '"' || c == '\\')
      quoted += '\\';
    quoted += c == '\n' ? std::string("\\n") : std::string(1, c);
  }
  return quoted + '"';
}

namespace {
class TypePrinter {
public:
  TypePrinter(const Term &root, Audience audience) : audience(audience) {
    forEachFreeVariable(root,
                        [&](Variable free) { taken.insert(getName(free)); });
  }

  std::string print(const Term &term) {
    if (const auto *dim = std::get_if<Dim>(&term))
      return printDim(*dim);
    if (const auto *shape = std::get_if<Shape>(&term))
      return "[" + printLetters(*shape) + "]";
    return printType(std::get<Type>(term));
  }

private:
  using Words = SmallVector<std::string>;

  std::string getName(Variable variable) const {
    if (variable.isBound())
      return bound[bound.size() - 1 - variable.getNumber()];
    if (variable.isUnknown() && audience == Audience::Person)
      return variable.getSort() == Sort::Shape ? "..." : "_";
    if (variable.isUnknown())
      return "$@&*"[size_t(variable.getSort())] +
             ("?" + std::to_string(variable.getNumber()));
    if (audience == Audience::Parser)
      return quoteName(variable.getName());
    return getSourceName(variable.getName())
        .drop_front(variable.isSigned() ? signedSigil.size() : 0)
        .str();
  }

  std::string printVariable(Variable variable) const {
    if (isHole(variable) && variable.getSort() == Sort::Shape)
      return "(++ _)";
    std::string name = getName(variable);
    if (!StringRef(name).ltrim('"').starts_with("*"))
      return name;
    return (variable.getSort() == Sort::Atom ? "(atom-of " : "(shape-of ") +
           name + ")";
  }

  static std::string printOperation(StringRef symbol, const Words &operands) {
    if (operands.size() == 1)
      return operands[0];
    return "(" + symbol.str() + " " + llvm::join(operands, " ") + ")";
  }

  std::string printFactor(Variable factor) const {
    if (factor.isQuotient())
      return printOperation("div", {printDim(Dim::getDividend(factor)),
                                    std::to_string(factor.getNumber())});
    return factor.getSort() == Sort::Shape
               ? "(rank " + printVariable(factor) + ")"
               : printVariable(factor);
  }

  std::string printDim(const Dim &dim) const {
    if (dim.isTooLarge())
      return "(too-large)";
    if (isInfinite(dim))
      return printOrdinal(dim);
    for (const Dim::Term &term : dim.getTerms())
      if (term.coefficient == 1 && term.factors.size() == 1 &&
          !getBasisTag(term.factors[0]).empty())
        return printDim(dim - Dim(term.factors[0])) + getName(term.factors[0]);
    Words added, subtracted;
    for (const Dim::Term &term : dim.getTerms()) {
      Words factors;
      uint64_t magnitude = llvm::AbsoluteValue(term.coefficient);
      if (magnitude != 1 || term.factors.empty())
        factors.push_back(std::to_string(magnitude));
      for (Variable factor : term.factors)
        factors.push_back(printFactor(factor));
      (term.coefficient < 0 ? subtracted : added)
          .push_back(printOperation("*", factors));
    }
    std::string sum = added.empty() ? "0" : printOperation("+", added);
    if (subtracted.empty())
      return sum;
    return printOperation("-", {sum, printOperation("+", subtracted)});
  }

  /// In Cantor normal form, which is the one order that reads back the same.
  std::string printOrdinal(const Dim &ordinal) const {
    Words terms;
    for (auto [degree, coefficient] :
         llvm::enumerate(getCoefficients(ordinal))) {
      Words factors(degree, omegaName.str());
      if (coefficient != Dim(1) || degree == 0)
        factors.push_back(printDim(coefficient));
      if (coefficient != Dim(0))
        terms.insert(terms.begin(), printOperation("*", factors));
    }
    return printOperation("+", terms);
  }

  std::string printLetters(const Shape &shape) const {
    Words letters;
    for (const Letter &letter : shape.getLetters()) {
      const auto *dim = std::get_if<Dim>(&letter);
      letters.push_back(dim ? printDim(*dim)
                            : printVariable(std::get<Variable>(letter)));
    }
    return llvm::join(letters, " ");
  }

  std::string printArray(ArrayType array) {
    if (array.isScalar())
      return printType(array.getAtom());
    if (auto atom = dyn_cast<VariableType>(array.getAtom())) {
      Variable variable = atom.getVariable();
      if (!variable.isUnknown() &&
          array.getShape() == Shape{variable.withSort(Sort::Shape)})
        return getName(variable);
    }
    return "[" + printType(array.getAtom()) + " " +
           printLetters(array.getShape()) + "]";
  }

  /// A person writes the parameter that takes a size as its variable alone.
  std::string printParameter(ArrayType cell) {
    const Shape &shape = cell.getShape();
    bool takesSize = audience == Audience::Person &&
                     asBaseAtom(cell.getAtom()) == Atom::Int &&
                     shape.size() == 2 && shape.startsWith({Dim(0)}) &&
                     (!shape.hasKnownRank() || shape.getDim(1).asVariable());
    return takesSize ? printLetters(shape.dropFront(1)) : printArray(cell);
  }

  std::string chooseName(Sort sort) const {
    for (size_t i = 0;; ++i) {
      std::string name = chooseBoundName(sort, i);
      if (!taken.contains(name))
        return name;
    }
  }

  std::string printQuantified(QuantifiedType type) {
    static constexpr const char *keywords[] = {"(Forall (", "(Pi (",
                                               "(Sigma ("};
    size_t outer = bound.size();
    for (Sort sort : type.getSorts()) {
      bound.push_back(chooseName(sort));
      taken.insert(bound.back());
    }
    std::string text = keywords[size_t(type.getQuantifier())] +
                       llvm::join(bound.begin() + outer, bound.end(), " ");
    text += ") " + printArray(type.getBody()) + ")";
    while (bound.size() > outer)
      taken.erase(bound.pop_back_val());
    return text;
  }

  std::string printType(Type type) {
    if (auto array = dyn_cast<ArrayType>(type))
      return printArray(array);
    if (std::optional<runtime::Atom> base = asBaseAtom(type))
      return std::string(runtime::getName(*base));
    if (isOrdinalType(type))
      return "Ordinal";
    if (auto variable = dyn_cast<VariableType>(type))
      return printVariable(variable.getVariable());
    if (auto quantified = dyn_cast<QuantifiedType>(type))
      return printQuantified(quantified);
    Words parts;
    if (auto function = dyn_cast<FnType>(type)) {
      for (ArrayType parameter : function.getParameters())
        parts.push_back(printParameter(parameter));
      return "(-> (" + llvm::join(parts, " ") + ") " +
             printArray(function.getResult()) + ")";
    }
    if (auto record = dyn_cast<RecordType>(type)) {
      for (auto [name, field] :
           llvm::zip(record.getNames(), record.getFields()))
        parts.push_back("(" + quoteName(name) + " " + printArray(field) + ")");
      return "{" + llvm::join(parts, " ") + "}";
    }
    return isa<remora::OpaqueType>(type) ? "Opaque" : "_";
  }

  Audience audience;
  llvm::StringSet<> taken;
  Words bound;
};
} // namespace

std::string remora::toSource(const Term &term, Audience audience) {
  return TypePrinter(term, audience).print(term);
}
