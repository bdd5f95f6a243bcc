//===- Steps.cpp - The log of the steps' outcomes -------------------------===//

#include "remora/Codegen/Common/Steps.h"

#include "mlir/Transforms/WalkPatternRewriteDriver.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace remora::nest;

StepLog::StepLog(bool explains) : explains(explains) {
  if (const char *steps = std::getenv("REMORA_LOG"))
    llvm::SplitString(steps, loggedSteps, ",");
}

StepLog::~StepLog() {
  for (const auto &[loc, parts] : notes)
    emitRemark(loc, llvm::join(parts, "; "));
}

void StepLog::note(Location loc, const Twine &text) {
  if (explains && !llvm::is_contained(notes[loc], text.str()))
    notes[loc].push_back(text.str());
}

bool StepLog::isLogged(StringRef step) const {
  return llvm::is_contained(loggedSteps, step) ||
         llvm::is_contained(loggedSteps, "all");
}

void StepLog::record(StringRef step, Location loc, StringRef reason) {
  if (!isLogged(step))
    return;
  std::string line;
  llvm::raw_string_ostream out(line);
  if (auto position = loc->findInstanceOf<FileLineColLoc>())
    out << position.getFilename().getValue() << ":" << position.getLine() << ":"
        << position.getColumn() << ": ";
  out << step << ": " << (reason.empty() ? "applied" : "not applied, because ")
      << reason << "\n";
  if (printed.insert(line).second)
    llvm::errs() << line;
}

bool StepLog::applyPatterns(StringRef step, Region &body,
                            RewritePatternSet patterns) {
  patternStep = step;
  hasRewritten = false;
  walkAndApplyPatterns(body.getParentOp(), std::move(patterns), this);
  return hasRewritten;
}

void StepLog::notifyOperationReplaced(Operation *op, ValueRange) {
  hasRewritten = true;
  record(patternStep, op->getLoc(), "");
}

void StepLog::notifyMatchFailure(Location loc,
                                 function_ref<void(Diagnostic &)> why) {
  if (!isLogged(patternStep))
    return;
  Diagnostic reason(loc, DiagnosticSeverity::Remark);
  why(reason);
  record(patternStep, loc, reason.str());
}
