//===- Dialect.cpp - Registration, assembly and bytecode ------------------===//

#include "remora/Dialect/Remora/IR/Dialect.h"
#include "mlir/Bytecode/BytecodeImplementation.h"
#include "mlir/IR/DialectImplementation.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;

#include "remora/Dialect/Remora/IR/Dialect.cpp.inc"

namespace {
/// Raise this, and migrate in `upgradeFromVersion`, whenever stored IR would
/// otherwise be read differently.
constexpr uint64_t bytecodeVersion = 1;

struct RemoraBytecodeInterface : BytecodeDialectInterface {
  RemoraBytecodeInterface(Dialect *dialect)
      : BytecodeDialectInterface(dialect) {}

  void writeVersion(DialectBytecodeWriter &writer) const override {
    writer.writeVarInt(bytecodeVersion);
  }

  std::unique_ptr<DialectVersion>
  readVersion(DialectBytecodeReader &reader) const override {
    uint64_t version = 0;
    if (failed(reader.readVarInt(version)))
      return nullptr;
    if (version > bytecodeVersion) {
      reader.emitError("this file holds version ")
          << version << " of the remora dialect; the newest known here is "
          << bytecodeVersion;
      return nullptr;
    }
    return std::make_unique<DialectVersion>();
  }
};

/// The S-expressions between the angle brackets of `keyword<...>`.
struct AssemblyBody {
  explicit AssemblyBody(DialectAsmParser &parser) : parser(parser) {
    StringRef text;
    std::tie(keyword, text) = parser.getFullSymbolSpec().split('<');
    text.consume_back(">");
    nodes = syntax::read(text, *this);
  }

  void operator()(StringRef, const Twine &message) const {
    parser.emitError(parser.getNameLoc(), message);
  }

  bool is(StringRef name, size_t least, size_t most) const {
    return keyword == name && nodes->size() >= least && nodes->size() <= most;
  }

  DialectAsmParser &parser;
  StringRef keyword;
  std::optional<std::vector<syntax::Node>> nodes;
};
} // namespace

void RemoraDialect::initialize() {
  registerTypesAndAttributes();
  registerCoreOps();
  registerIterationOps();
  registerFirstOrderOps();
  registerErasedOps();
  addInterfaces<RemoraBytecodeInterface>();
}

Type RemoraDialect::parseType(DialectAsmParser &parser) const {
  AssemblyBody body(parser);
  if (!body.nodes)
    return nullptr;
  TypeParser types(getContext(), body);
  if (body.is("unknown", 0, 0))
    return UnknownType::get(getContext());
  if (body.is("atom", 1, 1))
    return types.parseAtom(body.nodes->front());
  if (body.is("array", 1, 1))
    return types.parseArray(body.nodes->front());
  if (body.is("array", 2, SIZE_MAX))
    return types.parseArray(*body.nodes);
  body({}, "expected array<ATOM INDEX...>, atom<ATOM> or unknown");
  return nullptr;
}

Attribute RemoraDialect::parseAttribute(DialectAsmParser &parser, Type) const {
  AssemblyBody body(parser);
  if (!body.nodes)
    return nullptr;
  TypeParser types(getContext(), body);
  if (body.is("dim", 1, 1)) {
    std::optional<Dim> dim = types.parseDim(body.nodes->front());
    return dim ? DimAttr::get(getContext(), *dim) : nullptr;
  }
  if (body.is("shape", 0, SIZE_MAX)) {
    std::optional<Shape> shape = types.parseShape(*body.nodes);
    return shape ? ShapeAttr::get(getContext(), *shape) : nullptr;
  }
  body({}, "expected dim<DIM> or shape<INDEX...>");
  return nullptr;
}

static StringRef withoutBrackets(StringRef text) {
  return text.starts_with("[") ? text.drop_front().drop_back() : text;
}

void RemoraDialect::printType(Type type, DialectAsmPrinter &printer) const {
  if (isa<UnknownType>(type))
    printer << "unknown";
  else
    printer << (isa<ArrayType>(type) ? "array<" : "atom<")
            << withoutBrackets(toSource(type)) << ">";
}

void RemoraDialect::printAttribute(Attribute attribute,
                                   DialectAsmPrinter &printer) const {
  if (auto dim = dyn_cast<DimAttr>(attribute))
    printer << "dim<" << toSource(dim.getValue()) << ">";
  else
    printer << "shape<"
            << withoutBrackets(toSource(cast<ShapeAttr>(attribute).getValue()))
            << ">";
}
