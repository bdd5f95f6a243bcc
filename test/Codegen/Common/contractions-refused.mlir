// RUN: env REMORA_LOG=contractions remora-opt %s --nest-find-contractions \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t

// A nest that comes close is explained.
// RUN: remora-opt %s --nest-find-contractions=explain --mlir-disable-threading -o %t 2>&1 \
// RUN:   | FileCheck %s --check-prefix=EXPLAIN
// EXPLAIN: remark: not a contraction, because its reduction is too short

// CHECK-LABEL: @few_steps(
// CHECK: nest.reduce
// CHECK-NOT: nest.contract
func.func @few_steps(%a: tensor<?x?xf32>, %b: tensor<?x?xf32>, %n: i64) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %c7 = arith.constant 7 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      // LOG-DAG: :[[#@LINE+1]]:{{.*}} contractions: not applied, because its reduction is too short
      %sum = nest.reduce %c0 to %c7 from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %x = nest.read %a[%i, %k] of [%n, %n] : tensor<?x?xf32>
        %y = nest.read %b[%k, %j] of [%n, %n] : tensor<?x?xf32>
        %term = arith.mulf %x, %y : f32
        nest.yield %term : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      } {commutative}
      nest.yield %sum : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// CHECK-LABEL: @few_rows(
// CHECK: nest.reduce
// CHECK-NOT: nest.contract
func.func @few_rows(%a: tensor<?x?xf32>, %b: tensor<?x?xf32>, %n: i64) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %c7 = arith.constant 7 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %c7 [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      // LOG-DAG: :[[#@LINE+1]]:{{.*}} contractions: not applied, because it has too few rows
      %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %x = nest.read %a[%i, %k] of [%n, %n] : tensor<?x?xf32>
        %y = nest.read %b[%k, %j] of [%n, %n] : tensor<?x?xf32>
        %term = arith.mulf %x, %y : f32
        nest.yield %term : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      } {commutative}
      nest.yield %sum : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// CHECK-LABEL: @few_columns(
// CHECK: nest.reduce
// CHECK-NOT: nest.contract
func.func @few_columns(%a: tensor<?x?xf32>, %b: tensor<?x?xf32>, %n: i64) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %c7 = arith.constant 7 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %n [%c7] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    %row = nest.build %c7 [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      // LOG-DAG: :[[#@LINE+1]]:{{.*}} contractions: not applied, because it has too few columns
      %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %x = nest.read %a[%i, %k] of [%n, %n] : tensor<?x?xf32>
        %y = nest.read %b[%k, %j] of [%n, %n] : tensor<?x?xf32>
        %term = arith.mulf %x, %y : f32
        nest.yield %term : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      } {commutative}
      nest.yield %sum : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// CHECK-LABEL: @unknown_operator(
// CHECK: nest.reduce
// CHECK-NOT: nest.contract
func.func @unknown_operator(%a: tensor<?x?xf32>, %b: tensor<?x?xf32>, %n: i64) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      // LOG-DAG: :[[#@LINE+1]]:{{.*}} contractions: not applied, because its operator is not one op on one number
      %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %x = nest.read %a[%i, %k] of [%n, %n] : tensor<?x?xf32>
        %y = nest.read %b[%k, %j] of [%n, %n] : tensor<?x?xf32>
        %term = arith.mulf %x, %y : f32
        nest.yield %term : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = math.copysign %l, %r : f32
        nest.yield %both : f32
      }
      nest.yield %sum : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// CHECK-LABEL: @no_identity(
// CHECK: nest.reduce
// CHECK-NOT: nest.contract
func.func @no_identity(%a: tensor<?x?xf32>, %b: tensor<?x?xf32>, %n: i64, %init: f32) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      // LOG-DAG: :[[#@LINE+1]]:{{.*}} contractions: not applied, because it does not start from an identity
      %sum = nest.reduce %c0 to %n from(%init : f32) -> f32 {
      ^bb0(%k: i64):
        %x = nest.read %a[%i, %k] of [%n, %n] : tensor<?x?xf32>
        %y = nest.read %b[%k, %j] of [%n, %n] : tensor<?x?xf32>
        %term = arith.mulf %x, %y : f32
        nest.yield %term : f32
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

// CHECK-LABEL: @check(
// CHECK: nest.reduce
// CHECK-NOT: nest.contract
func.func @check(%a: tensor<?x?xf32>, %b: tensor<?x?xf32>, %n: i64, %ok: i1) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      // LOG-DAG: :[[#@LINE+1]]:{{.*}} contractions: not applied, because its item makes a check or a call
      %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        remora_ext.check %ok, "failed" ()
        %x = nest.read %a[%i, %k] of [%n, %n] : tensor<?x?xf32>
        %y = nest.read %b[%k, %j] of [%n, %n] : tensor<?x?xf32>
        %term = arith.mulf %x, %y : f32
        nest.yield %term : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      } {commutative}
      nest.yield %sum : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// CHECK-LABEL: @temporary(
// CHECK: nest.reduce
// CHECK-NOT: nest.contract
func.func @temporary(%a: tensor<?x?xf32>, %b: tensor<?x?xf32>, %n: i64, %at: i64) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %c2 = arith.constant 2 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      // LOG-DAG: :[[#@LINE+1]]:{{.*}} contractions: not applied, because its item needs an array of its own
      %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %x = nest.read %a[%i, %k] of [%n, %n] : tensor<?x?xf32>
        %y = nest.read %b[%k, %j] of [%n, %n] : tensor<?x?xf32>
        %pair = nest.stack(%x, %y) [] : (f32, f32) -> tensor<?xf32>
        %term = nest.read %pair[%at] of [%c2] : tensor<?xf32>
        nest.yield %term : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      } {commutative}
      nest.yield %sum : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// CHECK-LABEL: @sliding_window(
// CHECK: nest.reduce
// CHECK-NOT: nest.contract
func.func @sliding_window(%a: tensor<?x?xf32>, %n: i64) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      // LOG-DAG: :[[#@LINE+1]]:{{.*}} contractions: not applied, because its item reads something that varies with both the row and the column
      %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %at = arith.addi %i, %j : i64
        %term = nest.read %a[%at, %k] of [%n, %n] : tensor<?x?xf32>
        nest.yield %term : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      } {commutative}
      nest.yield %sum : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// CHECK-LABEL: @one_side(
// CHECK: nest.reduce
// CHECK-NOT: nest.contract
func.func @one_side(%a: tensor<?x?xf32>, %n: i64) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      // LOG-DAG: :[[#@LINE+1]]:{{.*}} contractions: not applied, because its item does not vary with both a row and a column
      %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %term = nest.read %a[%i, %k] of [%n, %n] : tensor<?x?xf32>
        nest.yield %term : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      } {commutative}
      nest.yield %sum : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// CHECK-LABEL: @handles(
// CHECK: nest.reduce
// CHECK-NOT: nest.contract
func.func @handles(%a: tensor<?x?x!llvm.ptr>, %n: i64) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      // LOG-DAG: :[[#@LINE+1]]:{{.*}} contractions: not applied, because an operand is not a number
      %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %x = nest.read %a[%i, %k] of [%n, %n] : tensor<?x?x!llvm.ptr>
        %y = nest.read %a[%k, %j] of [%n, %n] : tensor<?x?x!llvm.ptr>
        %same = llvm.icmp "eq" %x, %y : !llvm.ptr
        %term = arith.uitofp %same : i1 to f32
        nest.yield %term : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      } {commutative}
      nest.yield %sum : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// CHECK-LABEL: @three_operands(
// CHECK: nest.reduce
// CHECK-NOT: nest.contract
func.func @three_operands(%a: tensor<?x?xf32>, %b: tensor<?x?xf32>, %n: i64) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      // LOG-DAG: :[[#@LINE+1]]:{{.*}} contractions: not applied, because its item has too many operands
      %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %x = nest.read %a[%i, %k] of [%n, %n] : tensor<?x?xf32>
        %sin = math.sin %x : f32
        %cos = math.cos %x : f32
        %y = nest.read %b[%k, %j] of [%n, %n] : tensor<?x?xf32>
        %inner = math.fma %x, %y, %sin : f32
        %term = arith.mulf %inner, %cos : f32
        nest.yield %term : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      } {commutative}
      nest.yield %sum : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// CHECK-LABEL: @busy_rows(
// CHECK: nest.reduce
// CHECK-NOT: nest.contract
func.func @busy_rows(%a: tensor<?x?xf32>, %b: tensor<?x?xf32>, %n: i64, %ok: i1) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    remora_ext.check %ok, "failed" ()
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      // LOG-DAG: :[[#@LINE+1]]:{{.*}} contractions: not applied, because its rows do other work too, or differ in size
      %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %x = nest.read %a[%i, %k] of [%n, %n] : tensor<?x?xf32>
        %y = nest.read %b[%k, %j] of [%n, %n] : tensor<?x?xf32>
        %term = arith.mulf %x, %y : f32
        nest.yield %term : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      } {commutative}
      nest.yield %sum : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}

// CHECK-LABEL: @triangle(
// CHECK: nest.reduce
// CHECK-NOT: nest.contract
func.func @triangle(%a: tensor<?x?xf32>, %b: tensor<?x?xf32>, %n: i64) -> tensor<?x?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  %out = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      // LOG-DAG: :[[#@LINE+1]]:{{.*}} contractions: not applied, because its rows do other work too, or differ in size
      %sum = nest.reduce %c0 to %i from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %x = nest.read %a[%i, %k] of [%n, %n] : tensor<?x?xf32>
        %y = nest.read %b[%k, %j] of [%n, %n] : tensor<?x?xf32>
        %term = arith.mulf %x, %y : f32
        nest.yield %term : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      } {commutative}
      nest.yield %sum : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  return %out : tensor<?x?xf32>
}
