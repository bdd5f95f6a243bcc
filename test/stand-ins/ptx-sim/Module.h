//===- Module.h - PTX, decoded for execution --------------------*- C++ -*-===//

#ifndef REMORA_TEST_STAND_INS_PTX_SIM_MODULE_H
#define REMORA_TEST_STAND_INS_PTX_SIM_MODULE_H

#include "Memory.h"
#include <deque>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace ptxsim {

struct ScalarType {
  /// One of b, s, u, f, or p for a predicate.
  char kind = 'b';
  unsigned bits = 0;

  static std::optional<ScalarType> parse(std::string_view name);
  /// Extends the low `bits` of `value` to 64, with its sign if it has one.
  uint64_t extend(uint64_t value) const {
    unsigned spare = 64 - bits;
    return kind == 's' ? uint64_t(int64_t(value << spare) >> spare)
                       : value << spare >> spare;
  }
};

/// The parts of a mnemonic after the first. Decoding takes those that it knows;
/// any left over make the instruction unknown.
class Modifiers {
public:
  explicit Modifiers(std::string_view mnemonic);
  bool take(std::string_view name);
  /// The position in `names` of the one that is present, or -1.
  int takeOneOf(std::initializer_list<std::string_view> names);
  /// The first type that is left.
  ScalarType takeType();
  bool empty() const { return parts.empty(); }

  std::string opcode;

private:
  std::vector<std::string> parts;
};

/// One thread's view of an arithmetic instruction.
struct Sources {
  uint64_t a, b, c, d;
  uint64_t &carry;
};
using Evaluator = std::function<uint64_t(const Sources &)>;

/// The meaning of an arithmetic instruction, or null if it is not one.
Evaluator decodeInteger(Modifiers &modifiers, ScalarType type);
Evaluator decodeFloat(Modifiers &modifiers, ScalarType type);
Evaluator decodeConversion(Modifiers &modifiers);
Evaluator decodeComparison(Modifiers &modifiers);

enum class Space { Generic, Global, Shared, Local };

/// Shared and local addresses hold a variable's number above an offset, so that
/// every access is checked against its own variable. Parameters are local.
inline constexpr unsigned offsetBits = 20;
inline constexpr uint64_t sharedWindow = uint64_t(2) << 56,
                          localWindow = uint64_t(3) << 56;

struct Variable {
  Space space;
  /// Zero for dynamic shared memory.
  uint64_t bytes;
};

/// Constants and special registers have registers too.
struct Operand {
  std::vector<unsigned> registers;
  int64_t offset = 0;
  bool isNegated = false;
};

struct Function;

struct Instruction {
  enum Kind {
    Compute,
    Pack,
    Unpack,
    Load,
    Store,
    Atomic,
    Branch,
    Call,
    Return,
    Exit,
    Barrier,
    WarpBarrier,
    Shuffle,
    Vote,
    ActiveMask,
    Fence,
    Trap
  };

  Kind kind = Compute;
  std::vector<Operand> operands;
  std::optional<Operand> guard;
  Evaluator evaluate;
  ScalarType type;
  Space space = Space::Generic;
  /// Which shuffle or vote.
  int mode = 0;
  /// A branch's one target, or those that its operand chooses from.
  std::vector<unsigned> targets;
  /// A call's callee, and the caller's variables for its results and arguments.
  Function *callee = nullptr;
  std::vector<unsigned> passed;
  Function *function = nullptr;
  unsigned line = 0;
};

/// The registers that every function starts with.
enum FixedRegister : unsigned {
  ThreadId = 0,
  BlockSize = 3,
  BlockId = 6,
  GridSize = 9,
  LaneId = 12,
  Carry,
  ReturnAddress,
  Discard,
  FixedRegisterCount
};

struct Function {
  std::string name;
  unsigned number = 0;
  bool isKernel = false;
  std::optional<unsigned> entry;
  /// The variables of its results, then of its parameters.
  std::vector<unsigned> parameters;
  unsigned resultCount = 0;
  std::vector<uint64_t> initialRegisters =
      std::vector<uint64_t>(FixedRegisterCount);
  std::vector<unsigned> sharedVariables;
  uint64_t maxThreads = 1024;
};

struct Module {
  std::deque<Function> functions;
  std::vector<Instruction> instructions;
  /// The first is unused, so that no variable has the address 0.
  std::vector<Variable> variables = {{Space::Generic, 0}};
  std::vector<uint64_t> globalAllocations;
};

/// Gives `instruction`, whose operands are read, its meaning. Throws a Fault.
void decodeInstruction(Instruction &instruction, std::string_view mnemonic);
/// Throws a Fault for anything that it does not know.
void parseModule(std::string_view text, Module &module, DeviceMemory &memory);

struct Launch {
  unsigned grid[3], block[3], dynamicSharedBytes;
  void **arguments;
};

/// Runs a kernel to its end, one block at a time. Throws a Fault.
void runKernel(const Module &module, const Function &kernel,
               const Launch &launch, DeviceMemory &memory, Counters &counters);

} // namespace ptxsim

#endif // REMORA_TEST_STAND_INS_PTX_SIM_MODULE_H
