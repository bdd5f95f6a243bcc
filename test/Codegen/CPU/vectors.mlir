// RUN: env REMORA_LOG=vectors remora-opt %s --nest-optimize-loops="steps=vectors vector-bits=256" \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t
// RUN: remora-opt %s --nest-optimize-loops="steps=vectors vector-bits=256 explain" --mlir-disable-threading -o %t 2>&1 \
// RUN:   | FileCheck %s --check-prefix=EXPLAIN

// EXPLAIN: remark: map in vectors of 8 lanes
// EXPLAIN: remark: reduction in vectors of 32 lanes
// EXPLAIN: remark: scan in vectors of 8 lanes
// EXPLAIN: remark: scalar, because it is short or reads scattered memory

// CHECK-LABEL: @map(
// CHECK: nest.load %arg0[%{{[^ ]*}} : i64] -> vector<8xf32>
// CHECK: nest.load %arg0[{{.*}}] if {{.*}} -> vector<8xf32>
func.func @map(%from: !llvm.ptr, %to: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} vectors: applied
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    %x = nest.load %from[%i : i64] -> f32
    nest.store %x : f32, %to[%i : i64]
    nest.yield
  }
  return
}

// Several registers of totals hide the operator's latency.
// CHECK-LABEL: @reduction(
// CHECK: scf.for {{.*}} -> (vector<32xf32>)
// CHECK: arith.maximumf {{.*}} : vector<32xf32>
// CHECK-NOT: nest.reduce
func.func @reduction(%from: !llvm.ptr, %n: i64, %lowest: f32) -> f32 {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} vectors: applied
  %out = nest.reduce %c0 to %n from(%lowest : f32) -> f32 {
  ^bb0(%i: i64):
    %x = nest.load %from[%i : i64] -> f32
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.maximumf %l, %r : f32
    nest.yield %both : f32
  } {commutative}
  return %out : f32
}

// CHECK-LABEL: @scan(
// CHECK: vector.shuffle
// CHECK: arith.addi {{.*}} : vector<8xi32>
// CHECK: nest.store {{.*}} : vector<8xi32>, %arg1
// CHECK-NOT: nest.prefix
func.func @scan(%from: !llvm.ptr, %to: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant 0 : i32
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} vectors: applied
  nest.prefix %c0 to %n from(%zero : i32) into(%to) [%c0] {
  ^bb0(%i: i64):
    %x = nest.load %from[%i : i64] -> i32
    nest.yield %x : i32
  } combine {
  ^bb0(%l: i32, %r: i32):
    %both = arith.addi %l, %r : i32
    nest.yield %both : i32
  }
  return
}

// Lanes that part ways run under masks.
// CHECK-LABEL: @loop_in_each_lane(
// CHECK: scf.while
// CHECK: arith.cmpf olt, {{.*}} : vector<
// CHECK: arith.select {{.*}}xi1>, vector<
func.func @loop_in_each_lane(%from: !llvm.ptr, %to: !llvm.ptr, %n: i64, %limit: f32) {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} vectors: applied
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    %first = nest.load %from[%i : i64] -> f32
    %last = scf.while (%x = %first) : (f32) -> f32 {
      %goesOn = arith.cmpf olt, %x, %limit : f32
      scf.condition(%goesOn) %x : f32
    } do {
    ^bb0(%x: f32):
      %square = arith.mulf %x, %x : f32
      scf.yield %square : f32
    }
    nest.store %last : f32, %to[%i : i64]
    nest.yield
  }
  return
}

// CHECK-LABEL: @rows(
// CHECK: nest.parallel
// CHECK: nest.store {{.*}} : vector<8xf32>
func.func @rows(%to: !llvm.ptr, %n: i64, %x: f32) {
  %c0 = arith.constant 0 : i64
  %c1024 = arith.constant 1024 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} vectors: not applied, because a loop inside it does better in lanes
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} vectors: applied
    nest.parallel %c0 to %c1024 {
    ^bb0(%j: i64):
      %row = arith.muli %i, %c1024 overflow<nsw> : i64
      %at = arith.addi %row, %j overflow<nsw> : i64
      nest.store %x : f32, %to[%at : i64]
      nest.yield
    }
    nest.yield
  }
  return
}

// CHECK-LABEL: @one_step(
// CHECK-NOT: vector<
func.func @one_step(%to: !llvm.ptr) {
  %c0 = arith.constant 0 : i64
  %c1 = arith.constant 1 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} vectors: not applied, because it is short or reads scattered memory
  nest.parallel %c0 to %c1 {
  ^bb0(%i: i64):
    nest.store %i : i64, %to[%i : i64]
    nest.yield
  }
  return
}

// CHECK-LABEL: @scattered(
// CHECK-NOT: vector<
func.func @scattered(%from: !llvm.ptr, %to: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} vectors: not applied, because it is short or reads scattered memory
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    %first = nest.load %from[%i : i64] -> i64
    %second = nest.load %from[%first : i64] -> i64
    nest.store %second : i64, %to[%second : i64]
    nest.yield
  }
  return
}

// CHECK-LABEL: @failing_operator(
// CHECK-NOT: vector<
func.func @failing_operator(%n: i64) -> i64 {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} vectors: not applied, because its operator may fail or loop
  %out = nest.reduce %c0 to %n from(%c0 : i64) -> i64 {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.divsi %l, %r : i64
    nest.yield %both : i64
  }
  return %out : i64
}

// CHECK-LABEL: @call(
// CHECK-NOT: vector<
func.func @call(%n: i64) {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} vectors: not applied, because it calls a recursive or large function
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    func.call @call(%i) : (i64) -> ()
    nest.yield
  }
  return
}

// CHECK-LABEL: @runtime(
// CHECK-NOT: vector<
func.func @runtime(%handle: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} vectors: not applied, because it allocates, or handles boxes or functions
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    nest.runtime "remoraRtRetain"(%handle) : (!llvm.ptr) -> ()
    nest.yield
  }
  return
}

// CHECK-LABEL: @stored_handles(
// CHECK-NOT: vector<
func.func @stored_handles(%to: !llvm.ptr, %handle: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} vectors: not applied, because its cells hold boxes or functions
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    nest.store %handle : !llvm.ptr, %to[%i : i64]
    nest.yield
  }
  return
}

// CHECK-LABEL: @chosen_handles(
// CHECK-NOT: vector<
func.func @chosen_handles(%p: !llvm.ptr, %q: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} vectors: not applied, because its cells hold boxes, functions or arrays of their own
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    %isFirst = arith.cmpi eq, %i, %c0 : i64
    %to = arith.select %isFirst, %p, %q : !llvm.ptr
    nest.store %i : i64, %to[%i : i64]
    nest.yield
  }
  return
}

// CHECK-LABEL: @temporary(
// CHECK-NOT: vector<
func.func @temporary(%n: i64) {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} vectors: not applied, because its cells need arrays of their own
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    %scratch = nest.scratch %i x f32
    nest.free %scratch
    nest.yield
  }
  return
}

// CHECK-LABEL: @varying_step(
// CHECK-NOT: vector<
func.func @varying_step(%to: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  %c1 = arith.constant 1 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} vectors: not applied, because a loop in it has a step that varies
  nest.parallel %c1 to %n {
  ^bb0(%i: i64):
    scf.for %j = %c0 to %n step %i : i64 {
      nest.store %j : i64, %to[%i : i64]
    }
    nest.yield
  }
  return
}
