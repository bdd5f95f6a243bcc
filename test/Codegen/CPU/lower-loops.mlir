// RUN: remora-opt %s --convert-nest-to-llvm --split-input-file | FileCheck %s --implicit-check-not=' nest.'

// Every function takes the context first.
// CHECK-LABEL: @map(
// CHECK-SAME: %arg0: !llvm.ptr, %arg1: !llvm.ptr, %arg2: i64)
// CHECK: llvm.icmp "slt" %[[I:.*]], %arg2
// CHECK: %[[AT:.*]] = llvm.getelementptr %arg1[%[[I]]]
// CHECK: llvm.store %[[I]], %[[AT]]
func.func @map(%to: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    nest.store %i : i64, %to[%i : i64]
    nest.yield
  }
  return
}

// -----

// The total is the operator's left operand.
// CHECK-LABEL: @reduction(
// CHECK: ^bb1(%[[I:.*]]: i64, %[[TOTAL:.*]]: i64):
// CHECK: llvm.sub %[[TOTAL]], %[[I]]
// CHECK: llvm.return %[[TOTAL]]
func.func @reduction(%n: i64) -> i64 {
  %c0 = arith.constant 0 : i64
  %out = nest.reduce %c0 to %n from(%c0 : i64) -> i64 {
  ^bb0(%i: i64):
    nest.yield %i : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.subi %l, %r : i64
    nest.yield %both : i64
  }
  return %out : i64
}

// -----

// The base is in what is stored, and not in what is carried.
// CHECK-LABEL: @scan(
// CHECK: ^bb1(%{{.*}}: i64, %[[TOTAL:.*]]: f32):
// CHECK: %[[NEXT:.*]] = llvm.fadd %[[TOTAL]], %arg3
// CHECK: %[[STORED:.*]] = llvm.fadd %arg4, %[[NEXT]]
// CHECK: llvm.store %[[STORED]]
// CHECK: llvm.br ^bb1(%{{.*}}, %[[NEXT]] :
func.func @scan(%to: !llvm.ptr, %n: i64, %x: f32, %base: f32) -> f32 {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.prefix %c0 to %n from(%zero : f32) into(%to) [%c0] after(%base : f32) -> f32 {
  ^bb0(%i: i64):
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  return %out : f32
}

// -----

// CHECK-LABEL: @filter(
// CHECK: ^bb1(%{{.*}}: i64, %[[END:.*]]: i64):
// CHECK: llvm.cond_br %arg3
// CHECK: llvm.getelementptr %arg1[%[[END]]]
// CHECK: llvm.return %[[END]]
func.func @filter(%to: !llvm.ptr, %n: i64, %keep: i1) -> i64 {
  %c0 = arith.constant 0 : i64
  %end = nest.compress %c0 to %n into(%to) [%c0] {
  ^bb0(%i: i64):
    nest.yield %keep, %i : i1, i64
  }
  return %end : i64
}

// -----

// A task loads what it captures, but for constants.
// CHECK-LABEL: llvm.func @tasks.task0(%arg0: !llvm.ptr, %arg1: !llvm.ptr, %arg2: i64)
// CHECK-DAG: llvm.mlir.constant(7 : i64)
// CHECK-DAG: llvm.load %{{.*}} -> !llvm.ptr
// CHECK-LABEL: llvm.func @tasks(
// CHECK: llvm.store %arg1
// CHECK: llvm.mlir.addressof @tasks.task0
// CHECK: llvm.call @remoraRtParallel(%arg0, %arg2,
func.func @tasks(%to: !llvm.ptr, %n: i64) {
  %c7 = arith.constant 7 : i64
  nest.tasks %n {
  ^bb0(%task: i64):
    nest.store %c7 : i64, %to[%task : i64]
    nest.yield
  }
  return
}

// -----

// With recursion, an entry runs on a large stack. A private name cannot clash with C's.
// CHECK-LABEL: llvm.func @remora.fn.free(
// CHECK: llvm.call @remora.fn.free(%arg0)
// CHECK-LABEL: llvm.func @entry.task0(
// CHECK: llvm.call @remora.fn.free(%arg0)
// CHECK-LABEL: llvm.func @entry(
// CHECK: llvm.call @remoraRtOnLargeStack(
func.func private @free() attributes {nest.recursive} {
  call @free() : () -> ()
  return
}
func.func @entry(%inputs: !llvm.ptr) {
  call @free() : () -> ()
  return
}
