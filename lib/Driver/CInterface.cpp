//===- CInterface.cpp - The C face of a built program ---------------------===//

#include "CInterface.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/Module.h"

using namespace remora;

std::string remora::makeCIdentifier(llvm::StringRef name) {
  std::string identifier;
  for (char c : name) {
    if (llvm::isAlnum(c) || c == '_')
      identifier += c;
    else if (c == '-' || c == '.' || c == '/' || c == ' ')
      identifier += '_';
    else
      identifier += c == '?' ? "_p" : "_x" + llvm::utohexstr(uint8_t(c), true);
  }
  return identifier;
}

/// How a struct is passed differs between platforms, so a complex is not.
static bool isPassedByValue(const runtime::Parameter &parameter) {
  return parameter.shape.empty() && !isComplex(parameter.atom);
}

static std::string declareFunction(const CompiledFunction &function) {
  std::string text =
      "RemoraStatus " + function.symbol + "(RemoraContext *context";
  for (auto [position, parameter] : llvm::enumerate(function.parameters)) {
    // The position keeps a name apart from the others, and from C's keywords.
    std::string name = "a" + std::to_string(position + 1);
    if (position < function.parameterNames.size())
      name += "_" + makeCIdentifier(function.parameterNames[position]);
    std::string type(getInfo(parameter.atom).cType);
    text += ",\n    " +
            (isPassedByValue(parameter) ? type + " " : "const " + type + " *") +
            name;
    for (auto [axis, extent] : llvm::enumerate(parameter.shape))
      text += extent < 0
                  ? ", int64_t " + name + "_extent" + std::to_string(axis)
                  : " /* by " + std::to_string(extent) + " */";
  }
  return text + ",\n    RemoraValue **result);\n\n";
}

std::string remora::writeCHeader(llvm::StringRef prefix,
                                 llvm::ArrayRef<CompiledFunction> functions) {
  std::string guard = "REMORA_BUILT_" + prefix.upper() + "_H";
  std::string text = "/* Written by `remora build`. */\n\n#ifndef " + guard +
                     "\n#define " + guard + "\n\n";
  text +=
#include "remora/Driver/RuntimeHeader.inc"
      ;
  text += R"(
#ifdef __cplusplus
extern "C" {
#endif

/* An array is given as dense, row-major atoms, which are only read, and those of
 * its extents that are not constant. On success the caller owns *result. On
 * failure *result is null, and remoraContextGetMessage says why. */

)";
  for (const CompiledFunction &function : functions)
    text += declareFunction(function);
  return text + "#ifdef __cplusplus\n}\n#endif\n\n#endif\n";
}

static llvm::Constant *addConstant(llvm::Module &module,
                                   llvm::Constant *value) {
  return new llvm::GlobalVariable(module, value->getType(), /*isConstant=*/true,
                                  llvm::GlobalValue::PrivateLinkage, value);
}

static llvm::Constant *addPointers(llvm::Module &module,
                                   llvm::ArrayRef<llvm::Constant *> pointers) {
  auto *type = llvm::ArrayType::get(pointers[0]->getType(), pointers.size());
  return addConstant(module, llvm::ConstantArray::get(type, pointers));
}

/// An array of RemoraRtFunction, which is made of pointers alone.
static llvm::Constant *
addDescriptors(llvm::Module &module,
               llvm::ArrayRef<CompiledFunction> functions) {
  constexpr size_t fieldCount = sizeof(RemoraRtFunction) / sizeof(void *);
  std::vector<llvm::Constant *> fields;
  for (const CompiledFunction &function : functions) {
    std::vector<int64_t> signature = encodeSignature(function.parameters);
    fields.push_back(addConstant(
        module, llvm::ConstantDataArray::get(module.getContext(), signature)));
    for (const std::string &name : function.entries) {
      llvm::Function *entry = module.getFunction(name);
      entry->setLinkage(llvm::GlobalValue::InternalLinkage);
      fields.push_back(entry);
    }
    fields.resize(llvm::alignTo(fields.size(), fieldCount),
                  llvm::Constant::getNullValue(fields[0]->getType()));
  }
  return addPointers(module, fields);
}

/// Defines a function that returns a C `int`, and moves `builder` into it.
static llvm::Function *beginFunction(llvm::IRBuilder<> &builder,
                                     llvm::Module &module, llvm::StringRef name,
                                     llvm::ArrayRef<llvm::Type *> parameters) {
  auto *function = llvm::Function::Create(
      llvm::FunctionType::get(builder.getInt32Ty(), parameters, false),
      llvm::GlobalValue::ExternalLinkage, name, module);
  builder.SetInsertPoint(
      llvm::BasicBlock::Create(module.getContext(), "", function));
  return function;
}

static void returnCall(llvm::IRBuilder<> &builder, llvm::Module &module,
                       llvm::StringRef name,
                       llvm::ArrayRef<llvm::Value *> arguments) {
  std::vector<llvm::Type *> types;
  for (llvm::Value *argument : arguments)
    types.push_back(argument->getType());
  auto *type = llvm::FunctionType::get(builder.getInt32Ty(), types, false);
  builder.CreateRet(
      builder.CreateCall(module.getOrInsertFunction(name, type), arguments));
}

static llvm::Type *getCType(llvm::IRBuilder<> &builder, Atom atom) {
  if (!isFloat(atom) || isShortFloat(atom))
    return builder.getIntNTy(8 * getSize(atom));
  return atom == Atom::F32 ? builder.getFloatTy() : builder.getDoubleTy();
}

void remora::addCFunction(llvm::Module &module,
                          const CompiledFunction &function) {
  llvm::IRBuilder<> builder(module.getContext());
  std::vector<llvm::Type *> types = {builder.getPtrTy()};
  for (const runtime::Parameter &parameter : function.parameters) {
    types.push_back(isPassedByValue(parameter)
                        ? getCType(builder, parameter.atom)
                        : builder.getPtrTy());
    types.insert(
        types.end(),
        llvm::count_if(parameter.shape, [](int64_t e) { return e < 0; }),
        builder.getInt64Ty());
  }
  types.push_back(builder.getPtrTy());

  llvm::Function *wrapper =
      beginFunction(builder, module, function.symbol, types);
  unsigned wordCount = types.size() - 2;
  llvm::Value *words =
      builder.CreateAlloca(builder.getInt64Ty(), builder.getInt32(wordCount));
  for (unsigned i = 0; i < wordCount; ++i)
    builder.CreateStore(
        wrapper->getArg(i + 1),
        builder.CreateConstGEP1_32(builder.getInt64Ty(), words, i));
  returnCall(builder, module, "remoraRtInvoke",
             {wrapper->getArg(0), addDescriptors(module, function), words,
              wrapper->getArg(wordCount + 1)});
}

void remora::addCMain(llvm::Module &module,
                      llvm::ArrayRef<CompiledFunction> typings,
                      const runtime::SourceTexts &sources) {
  llvm::IRBuilder<> builder(module.getContext());
  llvm::Function *main = beginFunction(
      builder, module, "main", {builder.getInt32Ty(), builder.getPtrTy()});
  std::vector<llvm::Constant *> texts;
  for (const auto &[name, text] : sources)
    texts.insert(texts.end(), {builder.CreateGlobalString(name),
                               builder.CreateGlobalString(text)});
  texts.push_back(llvm::Constant::getNullValue(builder.getPtrTy()));
  returnCall(builder, module, "remoraRtMain",
             {main->getArg(0), main->getArg(1), addDescriptors(module, typings),
              builder.getInt64(typings.size()), addPointers(module, texts)});
}
