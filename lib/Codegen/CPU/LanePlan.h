//===- LanePlan.h - Which loops are cheapest in lanes -----------*- C++ -*-===//

#ifndef REMORA_CODEGEN_CPU_LANEPLAN_H
#define REMORA_CODEGEN_CPU_LANEPLAN_H

#include "Loops.h"

namespace remora::nest {

LaneAnalysis analyzeLanes(DivisibleLoop loop);

class LanePlan {
public:
  struct Choice {
    double cost;
    int64_t width, tailWidth;
  };

  /// Loops inside `outermost` whose length is not known run `guess` times.
  explicit LanePlan(const Machine &machine,
                    mlir::Operation *outermost = nullptr, int64_t guess = 0)
      : machine(machine), outermost(outermost), guess(guess) {}

  /// The least cost of `region`, recording the loops that give it.
  double plan(mlir::Region &region);
  double plan(mlir::Operation *op);
  /// What running `loop` itself in lanes would take, if that is possible.
  Verdict<Choice> tryLanes(DivisibleLoop loop) const;

  /// For each divisible loop: its lanes, or why it is better off without.
  llvm::DenseMap<mlir::Operation *, Verdict<Choice>> choices;

private:
  int64_t getTrips(mlir::Operation *op) const;
  double estimateInLanes(mlir::Region &region, mlir::Operation *loop,
                         const LaneAnalysis &lanes, int64_t width) const;

  const Machine &machine;
  mlir::Operation *outermost;
  int64_t guess;
};

} // namespace remora::nest

#endif // REMORA_CODEGEN_CPU_LANEPLAN_H
