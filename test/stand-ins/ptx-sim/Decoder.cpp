//===- Decoder.cpp - Mnemonics to instructions ----------------------------===//

#include "Module.h"
#include <algorithm>

using namespace ptxsim;
using std::string_view;

std::optional<ScalarType> ScalarType::parse(string_view name) {
  if (name == "pred")
    return ScalarType{'p', 1};
  for (unsigned bits : {8, 16, 32, 64})
    if (name.size() > 1 && name.substr(1) == std::to_string(bits) &&
        string_view(bits >= 32 ? "bsuf" : "bsu").find(name[0]) != name.npos)
      return ScalarType{name[0], bits};
  return std::nullopt;
}

Modifiers::Modifiers(string_view mnemonic)
    : opcode(mnemonic.substr(0, mnemonic.find('.'))) {
  for (size_t dot = mnemonic.find('.'); dot != mnemonic.npos;) {
    size_t next = mnemonic.find('.', dot + 1);
    parts.emplace_back(mnemonic.substr(dot + 1, next - dot - 1));
    dot = next;
  }
}

bool Modifiers::take(string_view name) { return std::erase(parts, name) != 0; }

int Modifiers::takeOneOf(std::initializer_list<string_view> names) {
  for (const string_view &name : names)
    if (take(name))
      return &name - names.begin();
  return -1;
}

ScalarType Modifiers::takeType() {
  for (auto part = parts.begin(); part != parts.end(); ++part)
    if (std::optional<ScalarType> type = ScalarType::parse(*part)) {
      parts.erase(part);
      return *type;
    }
  return {};
}

static Space takeSpace(Modifiers &modifiers) {
  static constexpr Space spaces[] = {Space::Generic, Space::Global,
                                     Space::Global,  Space::Shared,
                                     Space::Local,   Space::Local};
  return spaces[1 + modifiers.takeOneOf(
                        {"global", "const", "shared", "local", "param"})];
}

/// Blocks run one at a time and warps do not overlap, so these change nothing.
static void takeOrdering(Modifiers &modifiers) {
  modifiers.takeOneOf({"volatile", "nc", "weak", "relaxed", "acquire",
                       "release", "acq_rel", "sc"});
  modifiers.takeOneOf({"cta", "gpu", "gl", "sys"});
}

static Evaluator decodeAtomic(Modifiers &modifiers, ScalarType type) {
  if (modifiers.take("exch"))
    return [](const Sources &in) { return in.b; };
  if (modifiers.take("cas"))
    return [type](const Sources &in) {
      return type.extend(in.a) == type.extend(in.b) ? in.c : in.a;
    };
  if (modifiers.take("inc"))
    return [type](const Sources &in) {
      return in.a >= type.extend(in.b) ? 0 : in.a + 1;
    };
  for (string_view name : {"add", "min", "max", "and", "or", "xor"})
    if (modifiers.take(name)) {
      Modifiers operation(name);
      return type.kind == 'f' ? decodeFloat(operation, type)
                              : decodeInteger(operation, type);
    }
  return nullptr;
}

static Evaluator decodeArithmetic(Modifiers &modifiers, ScalarType &type) {
  const std::string &opcode = modifiers.opcode;
  if (opcode == "cvt")
    return decodeConversion(modifiers);
  if (opcode == "setp")
    return decodeComparison(modifiers);
  if (!(type = modifiers.takeType()).bits)
    return nullptr;
  if (opcode == "mov")
    return [type](const Sources &in) { return type.extend(in.a); };
  if (opcode == "selp")
    return [](const Sources &in) { return in.c & 1 ? in.a : in.b; };
  if (opcode == "cvta") {
    Space space = takeSpace(modifiers);
    uint64_t window = space == Space::Shared  ? sharedWindow
                      : space == Space::Local ? localWindow
                                              : 0;
    return [change = modifiers.take("to") ? -window : window](
               const Sources &in) { return in.a + change; };
  }
  return type.kind == 'f' ? decodeFloat(modifiers, type)
                          : decodeInteger(modifiers, type);
}

/// Returns whether the instruction is known.
static bool decodeKind(Instruction &instruction, Modifiers &modifiers) {
  using enum Instruction::Kind;
  const std::string &opcode = modifiers.opcode;
  std::vector<Operand> &operands = instruction.operands;
  static const std::map<string_view, Instruction::Kind> kinds = {
      {"ld", Load},
      {"st", Store},
      {"atom", Atomic},
      {"red", Atomic},
      {"bra", Branch},
      {"brx", Branch},
      {"call", Call},
      {"ret", Return},
      {"exit", Exit},
      {"bar", Barrier},
      {"shfl", Shuffle},
      {"barrier", Barrier},
      {"vote", Vote},
      {"trap", Trap},
      {"membar", Fence},
      {"fence", Fence},
      {"activemask", ActiveMask}};
  auto found = kinds.find(opcode);
  if (found == kinds.end()) {
    instruction.evaluate = decodeArithmetic(modifiers, instruction.type);
    if (opcode == "mov" && operands.size() == 2)
      instruction.kind = operands[0].registers.size() > 1   ? Unpack
                         : operands[1].registers.size() > 1 ? Pack
                                                            : Compute;
    return instruction.evaluate && operands.size() >= 2 &&
           operands.size() <= 5 &&
           (instruction.kind != Compute || operands[0].registers.size() == 1);
  }

  instruction.kind = found->second;
  instruction.type = modifiers.takeType();
  switch (instruction.kind) {
  case Atomic:
    if (opcode == "red")
      operands.insert(operands.begin(), Operand{{Discard}});
    if (!(instruction.evaluate = decodeAtomic(modifiers, instruction.type)) ||
        operands.size() < 3)
      return false;
    [[fallthrough]];
  case Load:
  case Store:
    instruction.space = takeSpace(modifiers);
    modifiers.takeOneOf({"v2", "v4"});
    takeOrdering(modifiers);
    return instruction.type.bits >= 8 && operands.size() >= 2;
  case Barrier:
    if (modifiers.take("warp"))
      instruction.kind = WarpBarrier;
    modifiers.take("aligned");
    modifiers.take("cta");
    return modifiers.take("sync") && operands.size() == 1;
  case Shuffle:
    instruction.mode = modifiers.takeOneOf({"up", "down", "bfly", "idx"});
    return modifiers.take("sync") && instruction.mode >= 0 &&
           operands.size() == 5;
  case Vote:
    instruction.mode = modifiers.takeOneOf({"ballot", "any", "all"});
    return modifiers.take("sync") && instruction.mode >= 0 &&
           operands.size() == 3;
  case Fence:
    takeOrdering(modifiers);
    return true;
  case Return:
    if (instruction.function->isKernel)
      instruction.kind = Exit;
    [[fallthrough]];
  default:
    modifiers.take("uni");
    if (opcode == "brx")
      return modifiers.take("idx");
    return true;
  }
}

void ptxsim::decodeInstruction(Instruction &instruction, string_view mnemonic) {
  Modifiers modifiers(mnemonic);
  if (!decodeKind(instruction, modifiers) || !modifiers.empty())
    throw Fault(Fault::BadPTX, "unknown instruction " + std::string(mnemonic));
}
