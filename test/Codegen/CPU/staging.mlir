// RUN: env REMORA_LOG=staging remora-opt %s --nest-optimize-loops="steps=vectors vector-bits=256" \
// RUN:   --mlir-disable-threading -o %t 2>&1 | FileCheck %s --check-prefix=LOG
// RUN: FileCheck %s < %t

// Each lane's row is gathered once, before the loop that reads it many times.
// CHECK-LABEL: @same_row(
// CHECK: %[[ROWS:.*]] = nest.scratch
// CHECK: nest.load %arg0
// CHECK: nest.store {{.*}}, %[[ROWS]]
// CHECK: scf.for
// CHECK: scf.for
// CHECK: nest.load %[[ROWS]][%{{[^ ]*}} : i64] -> vector<
// CHECK-NOT: nest.load %arg0
func.func @same_row(%points: !llvm.ptr, %centres: !llvm.ptr, %to: !llvm.ptr) {
  %c0 = arith.constant 0 : i64
  %c2 = arith.constant 2 : i64
  %c3 = arith.constant 3 : i64
  %c5 = arith.constant 5 : i64
  %c1024 = arith.constant 1024 : i64
  %zero = arith.constant -0.0 : f32
  nest.parallel %c0 to %c1024 {
  ^bb0(%i: i64):
    %best = nest.reduce %c0 to %c3 from(%zero : f32) -> f32 {
    ^bb0(%j: i64):
      %sum = nest.reduce %c0 to %c2 from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %row = arith.muli %i, %c5 overflow<nsw> : i64
        %at = arith.addi %row, %k overflow<nsw> : i64
        // LOG-DAG: :[[#@LINE+1]]:{{.*}} staging: applied
        %x = nest.load %points[%at : i64] -> f32
        // LOG-DAG: :[[#@LINE+1]]:{{.*}} staging: not applied, because it is no gather
        %y = nest.load %centres[%j : i64] -> f32
        %power = math.powf %x, %y : f32
        nest.yield %power : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      }
      nest.yield %sum : f32
    } combine {
    ^bb0(%l: f32, %r: f32):
      %both = math.powf %l, %r : f32
      nest.yield %both : f32
    }
    nest.store %best : f32, %to[%i : i64]
    nest.yield
  }
  return
}

// CHECK-LABEL: @other_rows(
// CHECK-NOT: nest.scratch
// CHECK: nest.load %arg0
// CHECK: math.powf {{.*}} : vector<
func.func @other_rows(%points: !llvm.ptr, %centres: !llvm.ptr, %to: !llvm.ptr) {
  %c0 = arith.constant 0 : i64
  %c2 = arith.constant 2 : i64
  %c3 = arith.constant 3 : i64
  %c5 = arith.constant 5 : i64
  %c1024 = arith.constant 1024 : i64
  %zero = arith.constant -0.0 : f32
  nest.parallel %c0 to %c1024 {
  ^bb0(%i: i64):
    %best = nest.reduce %c0 to %c3 from(%zero : f32) -> f32 {
    ^bb0(%j: i64):
      %sum = nest.reduce %c0 to %c2 from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %pair = arith.addi %i, %j overflow<nsw> : i64
        %row = arith.muli %pair, %c5 overflow<nsw> : i64
        %at = arith.addi %row, %k overflow<nsw> : i64
        // LOG-DAG: :[[#@LINE+1]]:{{.*}} staging: not applied, because the outer loop reads another row each time
        %x = nest.load %points[%at : i64] -> f32
        // LOG-DAG: :[[#@LINE+1]]:{{.*}} staging: not applied, because it is no gather
        %y = nest.load %centres[%j : i64] -> f32
        %power = math.powf %x, %y : f32
        nest.yield %power : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      }
      nest.yield %sum : f32
    } combine {
    ^bb0(%l: f32, %r: f32):
      %both = math.powf %l, %r : f32
      nest.yield %both : f32
    }
    nest.store %best : f32, %to[%i : i64]
    nest.yield
  }
  return
}

// CHECK-LABEL: @checked(
// CHECK-NOT: nest.scratch
// CHECK: nest.load %arg0
// CHECK: math.powf {{.*}} : vector<
func.func @checked(%points: !llvm.ptr, %centres: !llvm.ptr, %to: !llvm.ptr, %ok: i1) {
  %c0 = arith.constant 0 : i64
  %c2 = arith.constant 2 : i64
  %c3 = arith.constant 3 : i64
  %c5 = arith.constant 5 : i64
  %c1024 = arith.constant 1024 : i64
  %zero = arith.constant -0.0 : f32
  nest.parallel %c0 to %c1024 {
  ^bb0(%i: i64):
    %best = nest.reduce %c0 to %c3 from(%zero : f32) -> f32 {
    ^bb0(%j: i64):
      remora_ext.check %ok, "failed" ()
      %sum = nest.reduce %c0 to %c2 from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %row = arith.muli %i, %c5 overflow<nsw> : i64
        %at = arith.addi %row, %k overflow<nsw> : i64
        // LOG-DAG: :[[#@LINE+1]]:{{.*}} staging: not applied, because a check may guard it
        %x = nest.load %points[%at : i64] -> f32
        // LOG-DAG: :[[#@LINE+1]]:{{.*}} staging: not applied, because it is no gather
        %y = nest.load %centres[%j : i64] -> f32
        %power = math.powf %x, %y : f32
        nest.yield %power : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      }
      nest.yield %sum : f32
    } combine {
    ^bb0(%l: f32, %r: f32):
      %both = math.powf %l, %r : f32
      nest.yield %both : f32
    }
    nest.store %best : f32, %to[%i : i64]
    nest.yield
  }
  return
}

// CHECK-LABEL: @triangle(
// CHECK-NOT: nest.scratch
// CHECK: nest.load %arg0
// CHECK: math.powf {{.*}} : vector<
func.func @triangle(%points: !llvm.ptr, %centres: !llvm.ptr, %to: !llvm.ptr) {
  %c0 = arith.constant 0 : i64
  %c2 = arith.constant 2 : i64
  %c3 = arith.constant 3 : i64
  %c5 = arith.constant 5 : i64
  %c1024 = arith.constant 1024 : i64
  %zero = arith.constant -0.0 : f32
  nest.parallel %c0 to %c1024 {
  ^bb0(%i: i64):
    %count = arith.andi %i, %c3 : i64
    %best = nest.reduce %c0 to %count from(%zero : f32) -> f32 {
    ^bb0(%j: i64):
      %sum = nest.reduce %c0 to %c2 from(%zero : f32) -> f32 {
      ^bb0(%k: i64):
        %row = arith.muli %i, %c5 overflow<nsw> : i64
        %at = arith.addi %row, %k overflow<nsw> : i64
        // LOG-DAG: :[[#@LINE+1]]:{{.*}} staging: not applied, because the lanes differ in their loops or their arrays
        %x = nest.load %points[%at : i64] -> f32
        // LOG-DAG: :[[#@LINE+1]]:{{.*}} staging: not applied, because it is no gather
        %y = nest.load %centres[%j : i64] -> f32
        %power = math.powf %x, %y : f32
        nest.yield %power : f32
      } combine {
      ^bb0(%l: f32, %r: f32):
        %both = arith.addf %l, %r : f32
        nest.yield %both : f32
      }
      nest.yield %sum : f32
    } combine {
    ^bb0(%l: f32, %r: f32):
      %both = math.powf %l, %r : f32
      nest.yield %both : f32
    }
    nest.store %best : f32, %to[%i : i64]
    nest.yield
  }
  return
}

// CHECK-LABEL: @read_once(
// CHECK-NOT: nest.scratch
// CHECK: math.exp {{.*}} : vector<
func.func @read_once(%from: !llvm.ptr, %to: !llvm.ptr, %n: i64) {
  %c0 = arith.constant 0 : i64
  %c5 = arith.constant 5 : i64
  nest.parallel %c0 to %n {
  ^bb0(%i: i64):
    %at = arith.muli %i, %c5 overflow<nsw> : i64
    // LOG-DAG: :[[#@LINE+1]]:{{.*}} staging: not applied, because it is not within just two loops of each lane
    %x = nest.load %from[%at : i64] -> f32
    %e = math.exp %x : f32
    nest.store %e : f32, %to[%i : i64]
    nest.yield
  }
  return
}
