//===- Steps.h - Preconditions, and the log of their outcomes ---*- C++ -*-===//
//
// A *step* of a code generator is a precondition and then a rewrite. The
// precondition changes nothing, and gives a Verdict: what the rewrite needs, or
// why it must not run. A step that is an MLIR pattern gives its reason to
// `notifyMatchFailure`.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_CODEGEN_COMMON_STEPS_H
#define REMORA_CODEGEN_COMMON_STEPS_H

#include "mlir/IR/PatternMatch.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/StringSet.h"
#include <variant>

namespace remora::nest {

/// Why a step does not apply, in words that follow "because".
struct Refusal {
  llvm::StringRef reason;
};

template <typename Match = std::monostate>
class [[nodiscard]] Verdict {
public:
  Verdict(Match match) : match(std::move(match)) {}
  Verdict(Refusal refusal) : refusal(refusal) {}

  explicit operator bool() const { return match.has_value(); }
  Match &operator*() { return *match; }
  Match *operator->() { return &*match; }
  Refusal getRefusal() const { return refusal; }

private:
  std::optional<Match> match;
  Refusal refusal;
};

/// The verdict of a precondition that holds, and has nothing to hand over.
inline constexpr std::monostate granted;

/// Prints the outcomes of the steps that REMORA_LOG names, and collects the
/// notes that `remora explain` shows.
class StepLog final : public mlir::RewriterBase::Listener {
public:
  explicit StepLog(bool explains);
  /// Emits the notes, as one remark for each location.
  ~StepLog() override;

  /// Logs what `step` makes of `op`, and returns whether it applies.
  template <typename Match>
  bool admits(llvm::StringRef step, mlir::Operation *op,
              const Verdict<Match> &verdict) {
    record(step, op->getLoc(), verdict.getRefusal().reason);
    return bool(verdict);
  }
  /// Tries `patterns` on each op in `body`, and returns whether any applied.
  bool applyPatterns(llvm::StringRef step, mlir::Region &body,
                     mlir::RewritePatternSet patterns);

  void note(mlir::Location loc, const llvm::Twine &text);
  const bool explains;

private:
  /// An empty `reason` means that the step applied.
  void record(llvm::StringRef step, mlir::Location loc, llvm::StringRef reason);
  bool isLogged(llvm::StringRef step) const;

  void notifyOperationReplaced(mlir::Operation *op, mlir::ValueRange) override;
  void
  notifyMatchFailure(mlir::Location,
                     llvm::function_ref<void(mlir::Diagnostic &)> why) override;
  using Listener::notifyOperationReplaced;

  llvm::SmallVector<llvm::StringRef> loggedSteps;
  /// Steps are tried again and again, and each outcome is printed once.
  llvm::StringSet<> printed;
  llvm::MapVector<mlir::Location, llvm::SmallVector<std::string>> notes;
  /// The patterns that are running, and whether one applied.
  llvm::StringRef patternStep;
  bool hasRewritten = false;
};

} // namespace remora::nest

#endif // REMORA_CODEGEN_COMMON_STEPS_H
