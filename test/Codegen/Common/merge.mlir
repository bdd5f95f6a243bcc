// RUN: %python %S/../Inputs/repeat.py %s > %t.mlir
// RUN: env REMORA_LOG=merge remora-opt %t.mlir --nest-fuse=steps=merge \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t

// CHECK-LABEL: @siblings(
// CHECK: %[[BOTH:.*]]:2 = nest.reduce
// CHECK: %[[X:.*]] = nest.read
// CHECK-NEXT: nest.yield %[[X]], %[[X]]
// CHECK: arith.addf
// CHECK-NEXT: arith.mulf
// CHECK: return %[[BOTH]]#0, %[[BOTH]]#1
func.func @siblings(%v: tensor<?xf32>, %n: i64, %z: f32) -> (f32, f32) {
  %c0 = arith.constant 0 : i64
  %a = nest.reduce %c0 to %n from(%z : f32) -> f32 {
  ^bb0(%k: i64):
    %x = nest.read %v[%k] of [%n] : tensor<?xf32>
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} merge: applied
  %b = nest.reduce %c0 to %n from(%z : f32) -> f32 {
  ^bb0(%k: i64):
    %x = nest.read %v[%k] of [%n] : tensor<?xf32>
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.mulf %l, %r : f32
    nest.yield %both : f32
  }
  return %a, %b : f32, f32
}

// CHECK-LABEL: @ranges(
// CHECK-COUNT-2: nest.reduce
func.func @ranges(%v: tensor<?xf32>, %n: i64, %z: f32) -> (f32, f32) {
  %c0 = arith.constant 0 : i64
  %c100 = arith.constant 100 : i64
  %a = nest.reduce %c0 to %c100 from(%z : f32) -> f32 {
  ^bb0(%k: i64):
    %x = nest.read %v[%k] of [%n] : tensor<?xf32>
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} merge: not applied, because the earlier one has another range
  %b = nest.reduce %c0 to %n from(%z : f32) -> f32 {
  ^bb0(%k: i64):
    %x = nest.read %v[%k] of [%n] : tensor<?xf32>
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.mulf %l, %r : f32
    nest.yield %both : f32
  }
  return %a, %b : f32, f32
}

// CHECK-LABEL: @arrays(
// CHECK-COUNT-2: nest.reduce
func.func @arrays(%v: tensor<?xf32>, %w: tensor<?xf32>, %n: i64, %z: f32) -> (f32, f32) {
  %c0 = arith.constant 0 : i64
  %a = nest.reduce %c0 to %n from(%z : f32) -> f32 {
  ^bb0(%k: i64):
    %x = nest.read %v[%k] of [%n] : tensor<?xf32>
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} merge: not applied, because they read different arrays
  %b = nest.reduce %c0 to %n from(%z : f32) -> f32 {
  ^bb0(%k: i64):
    %x = nest.read %w[%k] of [%n] : tensor<?xf32>
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  return %a, %b : f32, f32
}

// CHECK-LABEL: @dependent(
// CHECK-COUNT-2: nest.reduce
func.func @dependent(%v: tensor<?xf32>, %n: i64, %z: f32) -> f32 {
  %c0 = arith.constant 0 : i64
  %a = nest.reduce %c0 to %n from(%z : f32) -> f32 {
  ^bb0(%k: i64):
    %x = nest.read %v[%k] of [%n] : tensor<?xf32>
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} merge: not applied, because the earlier one is needed first
  %b = nest.reduce %c0 to %n from(%a : f32) -> f32 {
  ^bb0(%k: i64):
    %x = nest.read %v[%k] of [%n] : tensor<?xf32>
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.mulf %l, %r : f32
    nest.yield %both : f32
  }
  return %b : f32
}

// CHECK-LABEL: @checked(
// CHECK-COUNT-2: nest.reduce
func.func @checked(%v: tensor<?xf32>, %n: i64, %z: f32, %ok: i1) -> (f32, f32) {
  %c0 = arith.constant 0 : i64
  %a = nest.reduce %c0 to %n from(%z : f32) -> f32 {
  ^bb0(%k: i64):
    remora_ext.check %ok, "failed" ()
    %x = nest.read %v[%k] of [%n] : tensor<?xf32>
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} merge: not applied, because the earlier one makes a check
  %b = nest.reduce %c0 to %n from(%z : f32) -> f32 {
  ^bb0(%k: i64):
    %x = nest.read %v[%k] of [%n] : tensor<?xf32>
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.mulf %l, %r : f32
    nest.yield %both : f32
  }
  return %a, %b : f32, f32
}

// CHECK-LABEL: @long_operator(
// CHECK-COUNT-2: nest.reduce
func.func @long_operator(%v: tensor<?xf32>, %n: i64, %z: f32) -> (f32, f32) {
  %c0 = arith.constant 0 : i64
  %a = nest.reduce %c0 to %n from(%z : f32) -> f32 {
  ^bb0(%k: i64):
    %x = nest.read %v[%k] of [%n] : tensor<?xf32>
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} merge: not applied, because an operator is more than one op
  %b = nest.reduce %c0 to %n from(%z : f32) -> f32 {
  ^bb0(%k: i64):
    %x = nest.read %v[%k] of [%n] : tensor<?xf32>
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %less = arith.cmpf olt, %l, %r : f32
    %least = arith.select %less, %l, %r : f32
    nest.yield %least : f32
  }
  return %a, %b : f32, f32
}

// CHECK-LABEL: @seventeen(
// CHECK: :16 = nest.reduce
// CHECK: nest.reduce
func.func @seventeen(%v: tensor<?xf32>, %n: i64, %sum0: f32) -> f32 {
  %c0 = arith.constant 0 : i64
  // REPEAT 16: %z<n> = arith.constant <n>.0 : f32 %a<n> = nest.reduce %c0 to %n from(%z<n> : f32) -> f32 { ^bb0(%k: i64): %x = nest.read %v[%k] of [%n] : tensor<?xf32> nest.yield %x : f32 } combine { ^bb0(%l: f32, %r: f32): %both = arith.addf %l, %r : f32 nest.yield %both : f32 }
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} merge: not applied, because they have too many totals
  %b = nest.reduce %c0 to %n from(%sum0 : f32) -> f32 {
  ^bb0(%k: i64):
    %x = nest.read %v[%k] of [%n] : tensor<?xf32>
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.mulf %l, %r : f32
    nest.yield %both : f32
  }
  // REPEAT 16: %sum<n+1> = arith.addf %sum<n>, %a<n> : f32
  %out = arith.addf %sum16, %b : f32
  return %out : f32
}
