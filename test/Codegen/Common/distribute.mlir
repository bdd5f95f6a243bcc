// RUN: env REMORA_LOG=distribute remora-opt %s --nest-fuse=steps=distribute \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t

// CHECK-LABEL: @row_maxima(
// CHECK: %[[PRODUCT:.*]] = nest.build %arg2[%arg2] -> tensor<?x?xf32>
// CHECK: arith.mulf
// CHECK: nest.build %arg2[] -> tensor<?xf32>
// CHECK: nest.read %[[PRODUCT]]
// CHECK: arith.maximumf
func.func @row_maxima(%a: tensor<?x?xf32>, %b: tensor<?x?xf32>, %n: i64) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} distribute: applied
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %x = nest.read %a[%i, %k] of [%n, %n] : tensor<?x?xf32>
        %y = nest.read %b[%k, %j] of [%n, %n] : tensor<?x?xf32>
        %product = arith.mulf %x, %y : f32
        nest.yield %product : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      }
      nest.yield %sum : f32
    }
    %most = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
    ^bb0(%k: i64):
      %x = nest.read %row[%k] of [%n] : tensor<?xf32>
      nest.yield %x : f32
    } combine {
    ^bb0(%l: f32, %r: f32):
      %both = arith.maximumf %l, %r : f32
      nest.yield %both : f32
    }
    nest.yield %most : f32
  }
  return %out : tensor<?xf32>
}

// The temporary that it reads leaves the cell first.
// CHECK-LABEL: @temporary(
// CHECK: %[[E:.*]] = nest.build %arg2[%arg2] -> tensor<?x?xf32>
// CHECK: math.exp
// CHECK: nest.build %arg2[%arg2] -> tensor<?x?xf32>
// CHECK: nest.read %[[E]]
func.func @temporary(%a: tensor<?x?xf32>, %b: tensor<?x?xf32>, %n: i64) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    %left = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%k: i64):
      %x = nest.read %a[%i, %k] of [%n, %n] : tensor<?x?xf32>
      %y = math.exp %x : f32
      nest.yield %y : f32
    }
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} distribute: applied
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %x = nest.read %left[%k] of [%n] : tensor<?xf32>
        %y = nest.read %b[%k, %j] of [%n, %n] : tensor<?x?xf32>
        %product = arith.mulf %x, %y : f32
        nest.yield %product : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      }
      nest.yield %sum : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// CHECK-LABEL: @alone(
// CHECK-COUNT-2: nest.build
// CHECK-NOT: nest.build
func.func @alone(%a: tensor<?x?xf32>, %b: tensor<?x?xf32>, %n: i64) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} distribute: not applied, because it has a loop nest to itself
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %x = nest.read %a[%i, %k] of [%n, %n] : tensor<?x?xf32>
        %y = nest.read %b[%k, %j] of [%n, %n] : tensor<?x?xf32>
        %product = arith.mulf %x, %y : f32
        nest.yield %product : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      }
      nest.yield %sum : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// The checks come first, in a map of their own.
// CHECK-LABEL: @checked(
// CHECK: remora_ext.check
// CHECK-NEXT: nest.yield
// CHECK: arith.mulf
func.func @checked(%a: tensor<?x?xf32>, %b: tensor<?x?xf32>, %n: i64, %ok: i1) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    remora_ext.check %ok, "failed" ()
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} distribute: applied
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %x = nest.read %a[%i, %k] of [%n, %n] : tensor<?x?xf32>
        %y = nest.read %b[%k, %j] of [%n, %n] : tensor<?x?xf32>
        %product = arith.mulf %x, %y : f32
        nest.yield %product : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      }
      nest.yield %sum : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// CHECK-LABEL: @after_a_loop(
// CHECK: nest.build
// CHECK: arith.maxsi
// CHECK: } {kept}
// CHECK: nest.build
// CHECK: nest.build
// CHECK-NOT: arith.maxsi
// CHECK: arith.mulf
func.func @after_a_loop(%a: tensor<?x?xf32>, %b: tensor<?x?xf32>, %n: i64) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    %chosen = nest.reduce %c0 to %i from(%c0 : i64) -> i64 {
    ^bb0(%k: i64):
      nest.yield %k : i64
    } combine {
    ^bb0(%l: i64, %r: i64):
      %both = arith.maxsi %l, %r : i64
      nest.yield %both : i64
    }
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} distribute: applied
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %x = nest.read %a[%chosen, %k] of [%n, %n] : tensor<?x?xf32>
        %y = nest.read %b[%k, %j] of [%n, %n] : tensor<?x?xf32>
        %product = arith.mulf %x, %y : f32
        nest.yield %product : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      }
      nest.yield %sum : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// CHECK-LABEL: @after_another_loop(
// CHECK: nest.build
// CHECK: arith.maxsi
// CHECK: } {kept}
// CHECK: nest.build
// CHECK: nest.build
// CHECK-NOT: arith.maxsi
// CHECK: arith.mulf
func.func @after_another_loop(%a: tensor<?x?xf32>, %b: tensor<?x?xf32>, %n: i64) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    %chosen = nest.reduce %c0 to %i from(%c0 : i64) -> i64 {
    ^bb0(%k: i64):
      nest.yield %k : i64
    } combine {
    ^bb0(%l: i64, %r: i64):
      %both = arith.maxsi %l, %r : i64
      nest.yield %both : i64
    }
    %before = arith.shrui %chosen, %i : i64
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} distribute: applied
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %x = nest.read %a[%before, %k] of [%n, %n] : tensor<?x?xf32>
        %y = nest.read %b[%k, %j] of [%n, %n] : tensor<?x?xf32>
        %product = arith.mulf %x, %y : f32
        nest.yield %product : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      }
      nest.yield %sum : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// CHECK-LABEL: @view(
// CHECK: nest.build
// CHECK: %[[LEFT:.*]] = nest.build %arg2[] -> tensor<?xf32>
// CHECK: nest.read %[[LEFT]]
func.func @view(%a: tensor<?x?xf32>, %b: tensor<?x?xf32>, %n: i64) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    %left = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%k: i64):
      %x = nest.read %a[%i, %k] of [%n, %n] : tensor<?x?xf32>
      nest.yield %x : f32
    }
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} distribute: not applied, because it reads a view that is not inlined
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %x = nest.read %left[%k] of [%n] : tensor<?xf32>
        %y = nest.read %b[%k, %j] of [%n, %n] : tensor<?x?xf32>
        %product = arith.mulf %x, %y : f32
        nest.yield %product : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      }
      nest.yield %sum : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// CHECK-LABEL: @ragged(
// CHECK: nest.build
// CHECK: %[[LEFT:.*]] = nest.build %{{.*}}[] -> tensor<?xf32>
// CHECK: nest.read %[[LEFT]]
func.func @ragged(%x0: f32, %b: tensor<?x?xf32>, %n: i64) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    %length = arith.addi %n, %i : i64
    %left = nest.build %length [] -> tensor<?xf32> {
    ^bb0(%k: i64):
      %y = math.exp %x0 : f32
      nest.yield %y : f32
    }
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} distribute: not applied, because its sizes differ from cell to cell
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %x = nest.read %left[%k] of [%length] : tensor<?xf32>
        %y = nest.read %b[%k, %j] of [%n, %n] : tensor<?x?xf32>
        %product = arith.mulf %x, %y : f32
        nest.yield %product : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      }
      nest.yield %sum : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}
