// RUN: env REMORA_LOG=tasks remora-opt %s --nest-optimize-loops=steps=tasks \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t
// RUN: remora-opt %s --nest-optimize-loops="steps=tasks explain" --mlir-disable-threading -o %t 2>&1 \
// RUN:   | FileCheck %s --check-prefix=EXPLAIN

// EXPLAIN: remark: fuses lines {{.*}}; no temporaries; threads when the work is large
// EXPLAIN: remark: {{.*}}; one thread, because the work is small

// CHECK-LABEL: @map(
// CHECK: nest.tasks
// CHECK: %[[END:.*]] = arith.minsi %{{.*}}, %arg1
// CHECK-NEXT: nest.parallel %{{.*}} to %[[END]]
func.func @map(%to: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} tasks: applied
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    nest.store %i : i64, %to[%i : i64]
    nest.yield
  }
  return
}

// Two rows are too few, so the columns are cut too.
// CHECK-LABEL: @few_rows(
// CHECK: nest.tasks
// CHECK: %[[END:.*]] = arith.minsi %{{.*}}, %arg1
// CHECK: nest.parallel
// CHECK: nest.parallel %{{.*}} to %[[END]]
func.func @few_rows(%to: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  %c2 = arith.constant 2 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} tasks: applied
  nest.parallel %c0 to %c2 {
  ^bb0(%i: i64):
    nest.parallel %c0 to %n {
    ^bb0(%j: i64):
      %row = arith.muli %i, %n overflow<nsw> : i64
      %at = arith.addi %row, %j overflow<nsw> : i64
      nest.store %i : i64, %to[%at : i64]
      nest.yield
    }
    nest.yield
  }
  return
}

// CHECK-LABEL: @reduction(
// CHECK: %[[PARTIALS:.*]] = nest.scratch %[[COUNT:.*]] x i64
// CHECK: nest.tasks %[[COUNT]]
// CHECK: %[[PART:.*]] = nest.reduce
// CHECK: nest.store %[[PART]] : i64, %[[PARTIALS]]
// CHECK: %[[TOTAL:.*]] = nest.reduce %{{.*}} to %[[COUNT]]
// CHECK: nest.load %[[PARTIALS]]
// CHECK: return %[[TOTAL]]
func.func @reduction(%n: i64) -> i64 {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} tasks: applied
  %out = nest.reduce %c0 to %n from(%c0 : i64) -> i64 {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  } {commutative}
  return %out : i64
}

// Each chunk is reduced, and then scanned from the total of those before it.
// CHECK-LABEL: @scan(
// CHECK: nest.tasks
// CHECK: nest.reduce
// CHECK: scf.for
// CHECK: nest.tasks
// CHECK: %[[BEFORE:.*]] = nest.load
// CHECK: nest.prefix {{.*}} from(%[[BEFORE]] : i64)
func.func @scan(%to: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} tasks: applied
  nest.prefix %c0 to %n from(%c0 : i64) into(%to) [%c0] {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  }
  return
}

// CHECK-LABEL: @float_scan(
// CHECK: nest.tasks
// CHECK: nest.tasks
// CHECK: %[[BEFORE:.*]] = nest.load
// CHECK: nest.prefix {{.*}} after(%[[BEFORE]] : f32)
func.func @float_scan(%to: !llvm.ptr, %n: i64, %x: f32) {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} tasks: applied
  nest.prefix %c0 to %n from(%zero : f32) into(%to) [%c0] {
  ^bb0(%i: i64):
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  return
}

// Each chunk is counted, and then stored after those before it.
// CHECK-LABEL: @filter(
// CHECK: nest.tasks
// CHECK: nest.reduce
// CHECK: arith.extui %arg2
// CHECK: nest.tasks
// CHECK: %[[BEFORE:.*]] = nest.load
// CHECK: nest.compress {{.*}} into(%arg0) [%[[BEFORE]]]
func.func @filter(%to: !llvm.ptr, %n: i64, %keep: i1) -> i64 {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} tasks: applied
  %end = nest.compress %c0 to %n into(%to) [%c0] {
  ^bb0(%i: i64):
    nest.yield %keep, %i : i1, i64
  }
  return %end : i64
}

// CHECK-LABEL: @little_work(
// CHECK-NOT: nest.tasks
func.func @little_work(%to: !llvm.ptr) {
  %c0 = arith.constant 0 : i64
  %c1000 = arith.constant 1000 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} tasks: not applied, because the work is small
  nest.parallel %c0 to %c1000 {
  ^bb0(%i: i64):
    nest.store %i : i64, %to[%i : i64]
    nest.yield
  }
  return
}

// CHECK-LABEL: @traces(
// CHECK-NOT: nest.tasks
func.func @traces(%p: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} tasks: not applied, because it reads or writes in order
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    nest.runtime "remoraRtTrace"(%p, %p, %p) {ordered} : (!llvm.ptr, !llvm.ptr, !llvm.ptr) -> ()
    nest.yield
  }
  return
}

// CHECK-LABEL: @calls_what_traces(
// CHECK-NOT: nest.tasks
func.func @calls_what_traces(%p: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} tasks: not applied, because it reads or writes in order
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    func.call @traces(%p, %i) : (!llvm.ptr, i64) -> ()
    nest.yield
  }
  return
}
