// RUN: env REMORA_LOG=elements,cells remora-opt %s --nest-fuse=steps=producers \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t
// RUN: remora-opt %s --nest-fuse="steps=producers explain" --mlir-disable-threading -o %t 2>&1 \
// RUN:   | FileCheck %s --check-prefix=EXPLAIN

// EXPLAIN: remark: stays an array, because its readers take different cells

// CHECK-LABEL: @one_reader(
// CHECK-NOT: nest.build
// CHECK: nest.reduce
// CHECK: math.exp
func.func @one_reader(%v: tensor<?xf32>, %n: i64) -> f32 {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} elements: applied
  %e = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %x = nest.read %v[%i] of [%n] : tensor<?xf32>
    %y = math.exp %x : f32
    nest.yield %y : f32
  }
  %out = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
  ^bb0(%k: i64):
    %x = nest.read %e[%k] of [%n] : tensor<?xf32>
    nest.yield %x : f32
  } combine {
  ^bb0(%l: f32, %r: f32):
    %both = arith.addf %l, %r : f32
    nest.yield %both : f32
  }
  return %out : f32
}

// Both readers take one cell, which is computed once.
// CHECK-LABEL: @two_readers(
// CHECK-NEXT: nest.read %arg0[%arg2]
// CHECK-NEXT: %[[X:.*]] = math.exp
// CHECK-NEXT: %[[Y:.*]] = math.log
// CHECK-NEXT: return %[[X]], %[[Y]]
func.func @two_readers(%v: tensor<?xf32>, %n: i64, %at: i64) -> (f32, f32) {
  // LOG-DAG: :[[#@LINE+2]]:{{.*}} elements: not applied, because it has several readers
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} cells: applied
  %e:2 = nest.build %n [] -> tensor<?xf32>, tensor<?xf32> {
  ^bb0(%i: i64):
    %x = nest.read %v[%i] of [%n] : tensor<?xf32>
    %exp = math.exp %x : f32
    %log = math.log %x : f32
    nest.yield %exp, %log : f32, f32
  }
  %x = nest.read %e#0[%at] of [%n] : tensor<?xf32>
  %y = nest.read %e#1[%at] of [%n] : tensor<?xf32>
  return %x, %y : f32, f32
}

// CHECK-LABEL: @different_cells(
// CHECK: %[[E:.*]] = nest.build
// CHECK-COUNT-2: nest.read %[[E]]
func.func @different_cells(%v: tensor<?xf32>, %n: i64, %a: i64, %b: i64) -> (f32, f32) {
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} cells: not applied, because its readers take different cells
  %e = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %x = nest.read %v[%i] of [%n] : tensor<?xf32>
    %y = math.exp %x : f32
    nest.yield %y : f32
  }
  %x = nest.read %e[%a] of [%n] : tensor<?xf32>
  %y = nest.read %e[%b] of [%n] : tensor<?xf32>
  return %x, %y : f32, f32
}

// CHECK-LABEL: @check_of_every_cell(
// CHECK-NOT: nest.build
// CHECK: nest.reduce
// CHECK: remora_ext.check
func.func @check_of_every_cell(%n: i64) -> i64 {
  %c0 = arith.constant 0 : i64
  %c9 = arith.constant 9 : i64
  // LOG-DAG: :[[#@LINE+2]]:{{.*}} elements: not applied, because it makes a check
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} cells: applied
  %e = nest.build %n [] -> tensor<?xi64> {
  ^bb0(%i: i64):
    %ok = arith.cmpi slt, %i, %c9 : i64
    remora_ext.check %ok, "out of range" ()
    nest.yield %i : i64
  }
  %out = nest.reduce %c0 to %n from(%c0 : i64) -> i64 {
  ^bb0(%k: i64):
    %x = nest.read %e[%k] of [%n] : tensor<?xi64>
    nest.yield %x : i64
  } combine {
  ^bb0(%l: i64, %r: i64):
    %both = arith.addi %l, %r : i64
    nest.yield %both : i64
  }
  return %out : i64
}

// CHECK-LABEL: @check_of_unread_cells(
// CHECK: nest.build
// CHECK: remora_ext.check
func.func @check_of_unread_cells(%n: i64) -> i64 {
  %c0 = arith.constant 0 : i64
  %c9 = arith.constant 9 : i64
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} cells: not applied, because its checks must be made on cells that nothing reads
  %e = nest.build %n [] -> tensor<?xi64> {
  ^bb0(%i: i64):
    %ok = arith.cmpi slt, %i, %c9 : i64
    remora_ext.check %ok, "out of range" ()
    nest.yield %i : i64
  }
  %out = nest.read %e[%c0] of [%n] : tensor<?xi64>
  return %out : i64
}

// The logarithm is taken once for each row, and no matrix is left.
// CHECK-LABEL: @shared_work(
// CHECK-NOT: tensor<?x?xf32>
// CHECK: nest.build
// CHECK: math.log
// CHECK: nest.reduce
// CHECK: arith.divf
func.func @shared_work(%v: tensor<?xf32>, %n: i64) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  // LOG-DAG: :[[#@LINE+2]]:{{.*}} elements: not applied, because the elements of a cell share costly work
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} cells: applied
  %rows = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
    %x = nest.read %v[%i] of [%n] : tensor<?xf32>
    %scale = math.log %x : f32
    %row = nest.build %n [] -> tensor<?xf32> {
    ^bb0(%j: i64):
      %y = nest.read %v[%j] of [%n] : tensor<?xf32>
      %scaled = arith.divf %y, %scale : f32
      nest.yield %scaled : f32
    }
    nest.yield %row : tensor<?xf32>
  }
  %out = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %sum = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
    ^bb0(%j: i64):
      %x = nest.read %rows[%i, %j] of [%n, %n] : tensor<?x?xf32>
      nest.yield %x : f32
    } combine {
    ^bb0(%l: f32, %r: f32):
      %both = arith.addf %l, %r : f32
      nest.yield %both : f32
    }
    nest.yield %sum : f32
  }
  return %out : tensor<?xf32>
}

// CHECK-LABEL: @repeated_reads(
// CHECK: %[[E:.*]] = nest.build
// CHECK: nest.reduce
// CHECK: nest.read %[[E]]
func.func @repeated_reads(%v: tensor<?xf32>, %n: i64) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  // LOG-DAG: :[[#@LINE+2]]:{{.*}} elements: not applied, because a loop reads its elements again and again
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} cells: not applied, because a loop reads its elements again and again
  %e = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %x = nest.read %v[%i] of [%n] : tensor<?xf32>
    %y = math.exp %x : f32
    nest.yield %y : f32
  }
  %out = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %sum = nest.reduce %c0 to %i from(%zero : f32) -> f32 {
    ^bb0(%k: i64):
      %x = nest.read %e[%k] of [%n] : tensor<?xf32>
      nest.yield %x : f32
    } combine {
    ^bb0(%l: f32, %r: f32):
      %both = arith.addf %l, %r : f32
      nest.yield %both : f32
    }
    nest.yield %sum : f32
  }
  return %out : tensor<?xf32>
}

// CHECK-LABEL: @filtered_sums(
// CHECK: %[[SUMS:.*]] = nest.build
// CHECK: nest.filter
// CHECK: nest.read %[[SUMS]]
func.func @filtered_sums(%v: tensor<?xf32>, %n: i64) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  // LOG-DAG: :[[#@LINE+2]]:{{.*}} elements: not applied, because a filter would compute its sums twice
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} cells: not applied, because a filter would compute its sums twice
  %sums = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %sum = nest.reduce %c0 to %i from(%zero : f32) -> f32 {
    ^bb0(%k: i64):
      %x = nest.read %v[%k] of [%n] : tensor<?xf32>
      nest.yield %x : f32
    } combine {
    ^bb0(%l: f32, %r: f32):
      %both = arith.addf %l, %r : f32
      nest.yield %both : f32
    }
    nest.yield %sum : f32
  }
  %count, %out = nest.filter %n -> tensor<?xf32> {
  ^bb0(%i: i64):
    %x = nest.read %sums[%i] of [%n] : tensor<?xf32>
    %keep = arith.cmpf ogt, %x, %zero : f32
    nest.yield %keep, %x : i1, f32
  }
  return %out : tensor<?xf32>
}

// CHECK-LABEL: @contraction(
// CHECK: %[[PRODUCT:.*]] = nest.build {{.*}} -> tensor<?x?xf32>
// CHECK: nest.read %[[PRODUCT]]
func.func @contraction(%a: tensor<?x?xf32>, %b: tensor<?x?xf32>, %n: i64) -> tensor<?xf32> {
  %c0 = arith.constant 0 : i64
  %zero = arith.constant -0.0 : f32
  // LOG-DAG: :[[#@LINE+2]]:{{.*}} elements: not applied, because that would break up a contraction
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} cells: not applied, because that would break up a contraction
  %c = nest.build %n [%n] -> tensor<?x?xf32> {
  ^bb0(%i: i64):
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
  %out = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %most = nest.reduce %c0 to %n from(%zero : f32) -> f32 {
    ^bb0(%j: i64):
      %x = nest.read %c[%i, %j] of [%n, %n] : tensor<?x?xf32>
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

// CHECK-LABEL: @guarded_reads(
// CHECK: %[[E:.*]] = nest.build
// CHECK: scf.if
// CHECK-NEXT: nest.read %[[E]]
func.func @guarded_reads(%v: tensor<?xf32>, %n: i64, %at: i64, %p: i1, %q: i1) -> (f32, f32) {
  %zero = arith.constant -0.0 : f32
  // LOG-DAG: :[[#@LINE+1]]:{{.*}} cells: not applied, because the cell that its readers name may not exist
  %e = nest.build %n [] -> tensor<?xf32> {
  ^bb0(%i: i64):
    %x = nest.read %v[%i] of [%n] : tensor<?xf32>
    %y = math.exp %x : f32
    nest.yield %y : f32
  }
  %first = scf.if %p -> f32 {
    %x = nest.read %e[%at] of [%n] : tensor<?xf32>
    scf.yield %x : f32
  } else {
    scf.yield %zero : f32
  }
  %second = scf.if %q -> f32 {
    %x = nest.read %e[%at] of [%n] : tensor<?xf32>
    scf.yield %x : f32
  } else {
    scf.yield %zero : f32
  }
  return %first, %second : f32, f32
}
