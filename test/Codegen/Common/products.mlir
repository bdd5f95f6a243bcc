// RUN: env REMORA_LOG=products remora-opt %s --nest-fuse="fma steps=products" \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t

// Nothing fuses without the instruction, or in a module with strict floats.
// RUN: remora-opt %s --nest-fuse | FileCheck %s --check-prefix=APART
// RUN: remora-opt %s | sed 's/^module/module attributes {remora.strict_floats}/' \
// RUN:   | remora-opt --nest-fuse=fma | FileCheck %s --check-prefix=APART
// APART-NOT: {{math.fma|fastmath}}
// APART: @reduction(
// APART-NOT: {{math.fma|fastmath}}

// CHECK-LABEL: @sum(
// CHECK-NEXT: %[[OUT:.*]] = math.fma %arg0, %arg1, %arg2
// CHECK-NEXT: return %[[OUT]]
func.func @sum(%a: f32, %b: f32, %c: f32) -> f32 {
  %product = arith.mulf %a, %b : f32
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} products: applied
  %out = arith.addf %product, %c : f32
  return %out : f32
}

// CHECK-LABEL: @difference(
// CHECK-NEXT: %[[MINUS:.*]] = arith.negf %arg0
// CHECK-NEXT: math.fma %[[MINUS]], %arg1, %arg2
func.func @difference(%a: f32, %b: f32, %c: f32) -> f32 {
  %product = arith.mulf %a, %b : f32
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} products: applied
  %out = arith.subf %c, %product : f32
  return %out : f32
}

// CHECK-LABEL: @shared(
// CHECK-NEXT: arith.mulf
// CHECK-NEXT: arith.addf
func.func @shared(%a: f32, %b: f32, %c: f32) -> (f32, f32) {
  %product = arith.mulf %a, %b : f32
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} products: not applied, because the product has other uses
  %out = arith.addf %product, %c : f32
  return %out, %product : f32, f32
}

// CHECK-LABEL: @determinant(
// CHECK-COUNT-2: arith.mulf
// CHECK-NEXT: arith.subf
func.func @determinant(%a: f32, %b: f32, %c: f32, %d: f32) -> f32 {
  %ad = arith.mulf %a, %d : f32
  %bc = arith.mulf %b, %c : f32
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} products: not applied, because equal products must cancel
  %out = arith.subf %ad, %bc : f32
  return %out : f32
}

// CHECK-LABEL: @array(
// CHECK-NOT: nest.build
// CHECK: math.fma
func.func @array(%v: tensor<?xf32>, %n: i64, %at: i64, %c: f32) -> f32 {
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} products: applied
  %squares = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %x = nest.read %v[%i] of [%n] : tensor<?xf32>
    %y = arith.mulf %x, %x : f32
    nest.yield %y : f32
  }
  %square = nest.read %squares[%at] of [%n] : tensor<?xf32>
  %out = arith.addf %square, %c : f32
  return %out : f32
}

// CHECK-LABEL: @shared_array(
// CHECK: nest.build
// CHECK-NOT: math.fma
func.func @shared_array(%v: tensor<?xf32>, %n: i64, %at: i64, %c: f32) -> (f32, tensor<?xf32>) {
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} products: not applied, because the product has other uses
  %squares = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %x = nest.read %v[%i] of [%n] : tensor<?xf32>
    %y = arith.mulf %x, %x : f32
    nest.yield %y : f32
  }
  %square = nest.read %squares[%at] of [%n] : tensor<?xf32>
  %out = arith.addf %square, %c : f32
  return %out, %squares : f32, tensor<?xf32>
}

// CHECK-LABEL: @array_not_summed(
// CHECK: nest.build
func.func @array_not_summed(%v: tensor<?xf32>, %n: i64, %at: i64) -> f32 {
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} products: not applied, because the product is not summed
  %squares = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %x = nest.read %v[%i] of [%n] : tensor<?xf32>
    %y = arith.mulf %x, %x : f32
    nest.yield %y : f32
  }
  %square = nest.read %squares[%at] of [%n] : tensor<?xf32>
  return %square : f32
}

// CHECK-LABEL: @costly_array(
// CHECK: nest.build
// CHECK-NOT: math.fma
func.func @costly_array(%v: tensor<?xf32>, %n: i64, %at: i64, %c: f32) -> f32 {
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} products: not applied, because its elements cost more to compute than to load
  %products = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %x = nest.read %v[%i] of [%n] : tensor<?xf32>
    %y = math.exp %x : f32
    %product = arith.mulf %x, %y : f32
    nest.yield %product : f32
  }
  %product = nest.read %products[%at] of [%n] : tensor<?xf32>
  %out = arith.addf %product, %c : f32
  return %out : f32
}

// The grouping of a reduction is still open, so its ops are only allowed to fuse.
// CHECK-LABEL: @reduction(
// CHECK-NOT: nest.build
// CHECK: arith.mulf {{.*}} fastmath<contract>
// CHECK: arith.addf {{.*}} fastmath<contract>
func.func @reduction(%v: tensor<?xf32>, %n: i64) -> f32 {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} products: applied
  %squares = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %x = nest.read %v[%i] of [%n] : tensor<?xf32>
    %y = arith.mulf %x, %x : f32
    nest.yield %y : f32
  }
  %out = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
  ^bb0(%k: i64):
    %x = nest.read %squares[%k] of [%n] : tensor<?xf32>
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  return %out : f32
}
