//===- Promotions.h - Conversions in mixed arithmetic -----------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_PROMOTIONS_H
#define REMORA_DIALECT_REMORA_ANALYSIS_PROMOTIONS_H

#include "DraftBuilder.h"

namespace remora::inference {

/// Keeps the promotions that are still open: those whose types do not yet say
/// whether they convert anything. Those of one definition or instance are the
/// ones from position `first` on, where `first` was the count at its start.
class Promotions {
public:
  Promotions(Draft &draft, DraftBuilder &builder)
      : draft(draft), unifier(draft.unifier), builder(builder) {}

  /// `value` with atoms of the type `atom`.
  mlir::Value promote(mlir::Value value, mlir::Type atom, mlir::Location loc);
  /// Opens a promotion that an instance left to its use.
  void add(Promotion promotion);
  /// The type of the parts of `atom` if it turns out to be a complex, and else
  /// `atom` itself.
  mlir::Type makeRealType(mlir::Type atom);
  /// Whether one of the types decides the other's precision.
  bool isLink(const Promotion &promotion);
  /// Tells each end of such a link what is now known of the other.
  void followLinks();

  size_t getOpenCount() const { return openPromotions.size(); }
  /// Drops those that are decided, and unifies the types of any that cannot be
  /// a conversion.
  void settle(size_t first, mlir::Location loc);
  /// Decides that each open `&t` which `isChosen`, and which need not be a
  /// complex, is its own real type.
  void makeReal(size_t first, mlir::Location loc,
                llvm::function_ref<bool(mlir::Type)> isChosen);
  /// Settles every link, for when no more can be learned.
  void close(size_t first, mlir::Location loc);
  /// Removes the open ones, and returns them.
  std::vector<Promotion> takeFrom(size_t first);

  /// Notes that `atom` is the type of an entry's input that Int cannot hold.
  void noteLargeInteger(mlir::Type atom) { largeIntegers.push_back(atom); }
  /// Such an integer cannot be an Int that is then converted, so where it would
  /// be, this gives it the float's type from the start.
  void adaptLargeIntegers();

private:
  bool watch(const Promotion &link);
  void mergeLinks(size_t first, mlir::Location loc);
  bool narrow(const Promotion &promotion, mlir::Location loc);
  bool trySettle(const Promotion &promotion, mlir::Location loc);

  Draft &draft;
  Unifier &unifier;
  DraftBuilder &builder;
  std::vector<Promotion> openPromotions;
  /// The links that each unknown atom is an end of.
  llvm::DenseMap<mlir::Type, llvm::SmallVector<Promotion, 1>> watchers;
  /// The ends of those that were left to an instance's uses.
  llvm::DenseSet<std::pair<mlir::Type, mlir::Type>> takenLinks;
  llvm::SmallVector<mlir::Type, 0> largeIntegers;
};

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_PROMOTIONS_H
