//===- Parser.cpp - PTX text to a module ----------------------------------===//

#include "Module.h"
#include <algorithm>
#include <cstring>

using namespace ptxsim;
using std::string_view;

namespace {

class Tokens {
public:
  explicit Tokens(string_view text) : rest(text) { next(); }

  string_view peek() const { return current; }
  bool consume(string_view token) {
    bool isThere = current == token;
    if (isThere)
      next();
    return isThere;
  }
  void expect(string_view token) {
    if (!consume(token))
      throw Fault(Fault::BadPTX, "expected " + std::string(token) + " before " +
                                     std::string(current));
  }
  void skipLine() {
    rest.remove_prefix(std::min(rest.find('\n'), rest.size()));
    next();
  }
  string_view next() {
    string_view taken = current;
    skipBlanks();
    size_t length =
        std::find_if_not(rest.begin(), rest.end(), isWordCharacter) -
        rest.begin();
    if (rest.starts_with('"'))
      length = rest.find('"', 1) + 1;
    current = rest.substr(0, std::max<size_t>(length, 1));
    rest.remove_prefix(current.size());
    if (taken.empty() && current.empty() && line > 1)
      throw Fault(Fault::BadPTX, "unexpected end");
    return taken;
  }

  unsigned line = 1;

private:
  static bool isWordCharacter(char c) {
    return std::isalnum(uint8_t(c)) || std::strchr("_$%.", c);
  }

  void skipBlanks() {
    for (size_t length = 1; length && !rest.empty();
         rest.remove_prefix(length)) {
      length = rest.starts_with("//")   ? std::min(rest.find('\n'), rest.size())
               : rest.starts_with("/*") ? rest.find("*/") + 2
                                        : std::isspace(uint8_t(rest[0])) != 0;
      line += std::count(rest.begin(), rest.begin() + length, '\n');
    }
  }

  string_view rest, current;
};

class Parser {
public:
  Parser(string_view text, Module &module, DeviceMemory &memory)
      : tokens(text), module(module), memory(memory) {}

  void parse() {
    while (!tokens.peek().empty()) {
      string_view word = tokens.peek();
      if (isOneOf(word, {".version", ".target", ".address_size", ".file"}))
        tokens.skipLine();
      else if (isOneOf(word, {".visible", ".extern", ".weak", ";"}))
        tokens.next();
      else if (isOneOf(word, {".entry", ".func"}))
        parseFunction();
      else
        parseVariable();
    }
  }

  Tokens tokens;

private:
  struct Scope {
    std::map<std::string, unsigned, std::less<>> registers, labels;
    std::map<std::string, uint64_t, std::less<>> addresses;
    /// The targets that still need their label: an instruction, and which of
    /// its targets.
    std::vector<std::tuple<unsigned, unsigned, string_view>> branches;
  };

  static bool isOneOf(string_view word,
                      std::initializer_list<string_view> words) {
    return std::ranges::count(words, word);
  }

  uint64_t parseNumber() {
    bool isNegative = tokens.consume("-");
    std::string word(tokens.next());
    if (word.empty() || !std::isdigit(uint8_t(word[0])))
      throw Fault(Fault::BadPTX, "expected a number, not " + word);
    bool isFloatBits =
        word.size() > 2 && word[0] == '0' && std::strchr("fFdD", word[1]);
    uint64_t value = std::strtoull(word.c_str() + (isFloatBits ? 2 : 0),
                                   nullptr, isFloatBits ? 16 : 0);
    return isNegative ? -value : value;
  }

  /// Returns the variable's number, if it is not global.
  unsigned parseVariable() {
    string_view spaceName = tokens.next();
    if (!isOneOf(spaceName,
                 {".global", ".const", ".shared", ".local", ".param"}))
      throw Fault(Fault::BadPTX, "unknown directive " + std::string(spaceName));
    uint64_t itemBytes = 1;
    while (tokens.peek().starts_with('.')) {
      string_view word = tokens.next();
      if (word == ".align")
        parseNumber();
      else if (std::optional<ScalarType> type =
                   ScalarType::parse(word.substr(1)))
        itemBytes = type->bits / 8;
    }
    std::string name(tokens.next());
    uint64_t bytes = itemBytes;
    while (tokens.consume("[")) {
      bytes *= tokens.peek() == "]" ? 0 : parseNumber();
      tokens.expect("]");
    }
    if (isOneOf(spaceName, {".global", ".const"})) {
      scopes.back().addresses[name] = parseInitializer(bytes, itemBytes);
      return 0;
    }
    module.variables.push_back(
        {spaceName == ".shared" ? Space::Shared : Space::Local, bytes});
    unsigned number = module.variables.size() - 1;
    if (number >> (32 - offsetBits) && spaceName == ".shared")
      throw Fault(Fault::BadPTX,
                  "too many variables for 32-bit shared addresses");
    scopes.back().addresses[name] = uint64_t(number) << offsetBits;
    return number;
  }

  uint64_t parseInitializer(uint64_t bytes, uint64_t itemBytes) {
    uint64_t address =
        module.globalAllocations.emplace_back(memory.allocate(bytes));
    std::memset(memory.find(address, bytes), 0, bytes);
    if (!tokens.consume("="))
      return address;
    bool isList = tokens.consume("{");
    uint64_t place = address;
    do {
      uint64_t value = parseNumber();
      std::memcpy(memory.find(place, itemBytes), &value, itemBytes);
      place += itemBytes;
    } while (isList && tokens.consume(","));
    if (isList)
      tokens.expect("}");
    return address;
  }

  void parseParameters(std::vector<unsigned> &variables) {
    if (tokens.consume("("))
      while (!tokens.consume(")")) {
        variables.push_back(parseVariable());
        tokens.consume(",");
      }
  }

  Function &findFunction(string_view name) {
    auto found = std::ranges::find(module.functions, name, &Function::name);
    if (found != module.functions.end())
      return *found;
    Function &added = module.functions.emplace_back();
    added.name = name;
    added.number = module.functions.size() - 1;
    return added;
  }

  void parseFunction() {
    bool isKernel = tokens.next() == ".entry";
    scopes.emplace_back();
    std::vector<unsigned> parameters;
    parseParameters(parameters);
    function = &findFunction(tokens.next());
    function->isKernel = isKernel;
    function->resultCount = parameters.size();
    parseParameters(parameters);
    while (tokens.peek().starts_with('.')) {
      string_view directive = tokens.next();
      uint64_t product = 1;
      if (directive != ".noreturn")
        do
          product *= parseNumber();
        while (tokens.consume(","));
      if (isOneOf(directive, {".maxntid", ".reqntid"}))
        function->maxThreads = product;
    }
    if (!tokens.consume(";")) {
      function->parameters = parameters;
      function->entry = module.instructions.size();
      constants.clear();
      targetLists.clear();
      parseBody();
      addInstruction().kind =
          isKernel ? Instruction::Exit : Instruction::Return;
      if (!scopes.back().branches.empty())
        throw Fault(Fault::BadPTX,
                    "unknown label " + std::string(std::get<string_view>(
                                           scopes.back().branches[0])));
    }
    scopes.pop_back();
  }

  void parseBody() {
    tokens.expect("{");
    scopes.emplace_back();
    while (!tokens.consume("}")) {
      string_view word = tokens.peek();
      if (word == "{")
        parseBody();
      else if (isOneOf(word, {".pragma", ".loc"}))
        tokens.skipLine();
      else if (word == ".reg" || word.starts_with(".reg."))
        parseRegisters();
      else if (word.starts_with('.'))
        parseVariable();
      else if (!tokens.consume(";"))
        parseStatement();
    }
    Scope inner = std::move(scopes.back());
    scopes.pop_back();
    for (auto [branch, position, label] : inner.branches) {
      if (auto found = inner.labels.find(label); found != inner.labels.end())
        module.instructions[branch].targets[position] = found->second;
      else
        scopes.back().branches.emplace_back(branch, position, label);
    }
  }

  unsigned addRegister(uint64_t value) {
    function->initialRegisters.push_back(value);
    return function->initialRegisters.size() - 1;
  }

  void parseRegisters() {
    constexpr uint64_t unset = 0x0101010101010101U * poison;
    while (tokens.peek().starts_with('.'))
      tokens.next();
    do {
      std::string name(tokens.next());
      if (!tokens.consume("<")) {
        scopes.back().registers[name] = addRegister(unset);
        continue;
      }
      for (uint64_t i = 0, count = parseNumber(); i < count; ++i)
        scopes.back().registers[name + std::to_string(i)] = addRegister(unset);
      tokens.expect(">");
    } while (tokens.consume(","));
  }

  unsigned getConstant(uint64_t value) {
    auto found = constants.find(value);
    return found != constants.end() ? found->second
                                    : constants[value] = addRegister(value);
  }

  unsigned parseScalar() {
    if (tokens.peek() == "-" ||
        (!tokens.peek().empty() && std::isdigit(uint8_t(tokens.peek()[0]))))
      return getConstant(parseNumber());
    string_view name = tokens.next();
    for (auto scope = scopes.rbegin(); scope != scopes.rend(); ++scope) {
      if (auto found = scope->registers.find(name);
          found != scope->registers.end())
        return found->second;
      if (auto found = scope->addresses.find(name);
          found != scope->addresses.end()) {
        uint64_t number = found->second >> offsetBits;
        if (number < module.variables.size() &&
            module.variables[number].space == Space::Shared &&
            !std::ranges::count(function->sharedVariables, number))
          function->sharedVariables.push_back(number);
        return getConstant(found->second);
      }
    }
    static constexpr std::pair<string_view, unsigned> vectors[] = {
        {"%tid.", ThreadId},
        {"%ntid.", BlockSize},
        {"%ctaid.", BlockId},
        {"%nctaid.", GridSize}};
    for (auto [prefix, first] : vectors)
      if (name.size() == prefix.size() + 1 && name.starts_with(prefix) &&
          std::strchr("xyz", name.back()))
        return first + (name.back() - 'x');
    if (isOneOf(name, {"%laneid", "_"}))
      return name == "_" ? Discard : LaneId;
    if (name == "WARP_SZ")
      return getConstant(32);
    throw Fault(Fault::BadPTX, "unknown operand " + std::string(name));
  }

  Operand parseOperand() {
    Operand operand;
    operand.isNegated = tokens.consume("!");
    bool isAddress = tokens.consume("["),
         isVector = !isAddress && tokens.consume("{");
    do
      operand.registers.push_back(parseScalar());
    while (tokens.consume(isVector ? "," : "|"));
    if (tokens.consume("+") || tokens.peek() == "-")
      operand.offset = parseNumber();
    if (isAddress || isVector)
      tokens.expect(isAddress ? "]" : "}");
    return operand;
  }

  Instruction &addInstruction() {
    Instruction &instruction = module.instructions.emplace_back();
    instruction.function = function;
    instruction.line = tokens.line;
    return instruction;
  }

  void parseCall(Instruction &call) {
    do {
      if (!tokens.consume("(")) {
        call.callee = &findFunction(tokens.next());
        continue;
      }
      while (!tokens.consume(")")) {
        unsigned address = parseScalar();
        call.passed.push_back(function->initialRegisters[address] >>
                              offsetBits);
        tokens.consume(",");
      }
    } while (tokens.consume(","));
  }

  void parseBranch(Instruction &branch, bool isIndexed) {
    if (isIndexed) {
      branch.operands.push_back(parseOperand());
      tokens.expect(",");
    }
    string_view name = tokens.next();
    for (string_view label :
         isIndexed ? targetLists[name] : std::vector{name}) {
      scopes.back().branches.emplace_back(module.instructions.size() - 1,
                                          branch.targets.size(), label);
      branch.targets.push_back(0);
    }
  }

  void parseStatement() {
    std::optional<Operand> guard;
    if (tokens.consume("@"))
      guard = parseOperand();
    string_view mnemonic = tokens.next();
    if (tokens.consume(":")) {
      if (tokens.consume(".branchtargets"))
        do
          targetLists[mnemonic].push_back(tokens.next());
        while (tokens.consume(","));
      scopes.back().labels[std::string(mnemonic)] = module.instructions.size();
      return;
    }
    Instruction &instruction = addInstruction();
    instruction.guard = guard;
    std::string opcode = Modifiers(mnemonic).opcode;
    if (opcode == "bra" || opcode == "brx")
      parseBranch(instruction, /*isIndexed=*/opcode == "brx");
    else if (opcode == "call")
      parseCall(instruction);
    else if (tokens.peek() != ";")
      do
        instruction.operands.push_back(parseOperand());
      while (tokens.consume(","));
    decodeInstruction(instruction, mnemonic);
    tokens.expect(";");
  }

  Module &module;
  DeviceMemory &memory;
  std::vector<Scope> scopes = std::vector<Scope>(1);
  Function *function = nullptr;
  std::map<uint64_t, unsigned> constants;
  std::map<string_view, std::vector<string_view>> targetLists;
};

} // namespace

void ptxsim::parseModule(string_view text, Module &module,
                         DeviceMemory &memory) {
  Parser parser(text, module, memory);
  try {
    parser.parse();
  } catch (const Fault &fault) {
    throw Fault(Fault::BadPTX, "line " + std::to_string(parser.tokens.line) +
                                   ": " + fault.what());
  }
  for (const Instruction &call : module.instructions)
    if (call.callee && (!call.callee->entry || call.callee == call.function ||
                        call.callee->parameters.size() != call.passed.size()))
      throw Fault(Fault::BadPTX, "cannot call " + call.callee->name);
}
