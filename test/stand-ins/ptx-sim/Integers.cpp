//===- Integers.cpp - Integer and bitwise instructions --------------------===//

#include "Module.h"
#include <algorithm>
#include <bit>

using namespace ptxsim;
using Wide = __int128;

/// The number that the low bits of `value` stand for in `type`.
static Wide widen(ScalarType type, uint64_t value) {
  return type.kind == 's' ? Wide(int64_t(type.extend(value)))
                          : Wide(type.extend(value));
}

static uint64_t lowBits(uint64_t value, unsigned count) {
  return count >= 64 ? value : value & ((uint64_t(1) << count) - 1);
}

/// add, sub, mul and mad, with their forms that carry.
static Evaluator decodeSum(Modifiers &modifiers, ScalarType type) {
  std::string opcode = modifiers.opcode;
  bool carriesIn = opcode.size() == 4, carriesOut = modifiers.take("cc");
  bool subtracts = opcode.starts_with("sub"), multiplies = opcode[0] == 'm',
       adds = opcode != "mul";
  enum Half { Low, High, Whole };
  int half = multiplies ? modifiers.takeOneOf({"lo", "hi", "wide"}) : Low;
  if (half < 0)
    return nullptr;
  if (!multiplies && !carriesIn && !carriesOut)
    return [=](const Sources &in) {
      return subtracts ? in.a - in.b : in.a + in.b;
    };
  unsigned bits = half == Whole ? 2 * type.bits : type.bits;
  return [=](const Sources &in) {
    uint64_t left = in.a, right = in.b;
    if (multiplies) {
      auto product =
          __uint128_t(widen(type, in.a)) * __uint128_t(widen(type, in.b));
      left = half == High ? product >> type.bits : product;
      right = adds ? in.c : 0;
    }
    Wide addend = Wide(lowBits(right, bits)) + (carriesIn ? in.carry : 0);
    Wide total = lowBits(left, bits) + (subtracts ? -addend : addend);
    if (carriesOut)
      in.carry = (total >> bits) != 0;
    return uint64_t(total);
  };
}

static Evaluator decodeBits(Modifiers &modifiers, ScalarType type) {
  const std::string &opcode = modifiers.opcode;
  unsigned bits = type.bits;
  if (opcode == "shl")
    return [=](const Sources &in) {
      return uint32_t(in.b) >= bits ? 0 : in.a << uint32_t(in.b);
    };
  if (opcode == "shr")
    return [=](const Sources &in) {
      return uint64_t(widen(type, in.a) >> std::min(uint32_t(in.b), bits));
    };
  if (opcode == "popc")
    return [=](const Sources &in) {
      return uint64_t(std::popcount(lowBits(in.a, bits)));
    };
  if (opcode == "clz")
    return [=](const Sources &in) {
      return uint64_t(bits - std::bit_width(lowBits(in.a, bits)));
    };
  if (opcode == "brev")
    return [=](const Sources &in) {
      uint64_t reversed = 0;
      for (unsigned bit = 0; bit < bits; ++bit)
        reversed = reversed << 1 | (in.a >> bit & 1);
      return reversed;
    };
  if (opcode == "bfe")
    return [=](const Sources &in) {
      unsigned start = std::min<unsigned>(uint8_t(in.b), bits),
               length = std::min<unsigned>(uint8_t(in.c), bits);
      return length ? ScalarType{type.kind, length}.extend(widen(type, in.a) >>
                                                           start)
                    : 0;
    };
  if (opcode == "bfi")
    return [=](const Sources &in) {
      unsigned start = uint8_t(in.c);
      if (start >= bits)
        return in.b;
      uint64_t mask = lowBits(~uint64_t(0), uint8_t(in.d)) << start;
      return (in.b & ~mask) | (in.a << start & mask);
    };
  if (opcode == "shf") {
    int isRight = modifiers.takeOneOf({"l", "r"}),
        clamps = modifiers.takeOneOf({"wrap", "clamp"});
    return [=](const Sources &in) {
      uint64_t pair = in.b << 32 | uint32_t(in.a);
      unsigned count = clamps ? std::min(uint32_t(in.c), 32U) : in.c & 31;
      return isRight ? pair >> count : pair << count >> 32;
    };
  }
  if (opcode == "prmt")
    return [](const Sources &in) {
      uint64_t pair = in.b << 32 | uint32_t(in.a), result = 0;
      for (unsigned byte = 0; byte < 4; ++byte) {
        unsigned choice = in.c >> 4 * byte & 15;
        auto chosen = int8_t(pair >> 8 * (choice & 7));
        result |= uint64_t(uint8_t(choice & 8 ? chosen >> 7 : chosen))
                  << 8 * byte;
      }
      return result;
    };
  return nullptr;
}

Evaluator ptxsim::decodeInteger(Modifiers &modifiers, ScalarType type) {
  const std::string &opcode = modifiers.opcode;
  for (const char *name : {"add", "addc", "sub", "subc", "mul", "mad", "madc"})
    if (opcode == name)
      return decodeSum(modifiers, type);
  if (opcode == "div" || opcode == "rem")
    return [=, isQuotient = opcode == "div"](const Sources &in) {
      Wide dividend = widen(type, in.a), divisor = widen(type, in.b);
      // The device does not trap; its result is unspecified.
      if (!divisor)
        return ~uint64_t(0);
      return uint64_t(isQuotient ? dividend / divisor : dividend % divisor);
    };
  if (opcode == "min" || opcode == "max")
    return [=, wantsLess = opcode == "min",
            isClamped = modifiers.take("relu")](const Sources &in) {
      uint64_t chosen =
          (widen(type, in.a) < widen(type, in.b)) == wantsLess ? in.a : in.b;
      return isClamped && widen(type, chosen) < 0 ? 0 : chosen;
    };
  if (opcode == "neg")
    return [](const Sources &in) { return -in.a; };
  if (opcode == "abs")
    return
        [=](const Sources &in) { return widen(type, in.a) < 0 ? -in.a : in.a; };
  if (opcode == "and")
    return [](const Sources &in) { return in.a & in.b; };
  if (opcode == "or")
    return [](const Sources &in) { return in.a | in.b; };
  if (opcode == "xor")
    return [](const Sources &in) { return in.a ^ in.b; };
  if (opcode == "not")
    return [](const Sources &in) { return ~in.a; };
  return decodeBits(modifiers, type);
}
