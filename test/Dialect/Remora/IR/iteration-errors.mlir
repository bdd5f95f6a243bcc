// RUN: remora-opt %s --split-input-file --verify-diagnostics

func.func @frame_is_not_a_prefix(%v: !remora.array<Int 3>) {
  // expected-error @below {{T-Map: an operand has type [Int 3], not [Int 2]}}
  %0 = remora.map #remora.shape<2> (%v) : (!remora.array<Int 3>) -> !remora.array<Int 2> {
  ^bb0(%x: !remora.array<Int>):
    remora.yield %x : !remora.array<Int>
  }
  return
}

// -----

func.func @result_lacks_the_frame(%v: !remora.array<Int 3>) {
  // expected-error @below {{T-Map: a result has type Int, not [Int 3]}}
  %0 = remora.map #remora.shape<3> (%v) : (!remora.array<Int 3>) -> !remora.array<Int> {
  ^bb0(%x: !remora.array<Int>):
    remora.yield %x : !remora.array<Int>
  }
  return
}

// -----

func.func @operand_has_no_cell(%v: !remora.array<Int 3>, %x: !remora.array<Int>) {
  // expected-error @below {{T-Map: the region needs one cell for an operand}}
  %0 = remora.map #remora.shape<3> (%v) : (!remora.array<Int 3>) -> !remora.array<Int 3> {
    remora.yield %x : !remora.array<Int>
  }
  return
}

// -----

func.func @map_has_no_result() {
  // expected-error @below {{T-Map: the region must yield an array}}
  remora.map #remora.shape<3> () : () -> () {
    remora.yield
  }
  return
}

// -----

func.func @rep_frame_is_not_a_prefix(%v: !remora.array<Int 3>) {
  // expected-error @below {{T-Rep: [Int 3] does not start with [2]}}
  %0 = remora.rep #remora.shape<2> by #remora.shape<4> (%v) : (!remora.array<Int 3>) -> !remora.array<Int 2 4>
  return
}

// -----

func.func @expansion_is_misplaced(%v: !remora.array<Int 3>) {
  // expected-error @below {{T-Rep: the result has type [Int 4 3], not [Int 3 4]}}
  %0 = remora.rep #remora.shape<3> by #remora.shape<4> (%v) : (!remora.array<Int 3>) -> !remora.array<Int 4 3>
  return
}
