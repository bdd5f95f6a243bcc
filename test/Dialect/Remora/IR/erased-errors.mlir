// RUN: remora-opt %s --split-input-file --verify-diagnostics

func.func @wrong_atom(%x: i64) {
  // expected-error @below {{E-Scalar: there is no scalar primitive sqrt of Int}}
  %0 = remora.scalar "sqrt" of "Int" (%x) : (i64) -> i64
  return
}

// -----

func.func @wrong_width(%x: i64) {
  // expected-error @below {{E-Scalar: the types do not hold (-> (U8) U8)}}
  %0 = remora.scalar "neg" of "U8" (%x) : (i64) -> i64
  return
}

// -----

func.func @unknown_builtin() {
  // expected-error @below {{E-Builtin: there is no builtin shuffle}}
  remora.builtin "shuffle"() : () -> ()
  return
}

// -----

func.func @check_has_no_message(%c: i1) {
  // expected-error @below {{E-Builtin: a check has a condition, a message and no result}}
  remora.builtin "check"(%c) : (i1) -> ()
  return
}

// -----

func.func @item_is_not_a_row(%m: tensor<3x2xi64>, %i: index) {
  // expected-error @below {{E-Item: the result is not an item}}
  %0 = remora.tensor.item %m[%i] : (tensor<3x2xi64>, index) -> i64
  return
}

// -----

func.func @new_axis_is_past_the_end(%v: tensor<3xi64>, %m: tensor<3x2xi64>) {
  // expected-error @below {{E-Rep: the new axes are not among the result's}}
  %0 = remora.tensor.rep %v at 2 into %m : (tensor<3xi64>, tensor<3x2xi64>) -> tensor<3x2xi64>
  return
}

// -----

func.func @wrong_axis_is_new(%v: tensor<3xi64>, %m: tensor<3x2xi64>) {
  // expected-error @below {{E-Rep: the other axes are not the source's}}
  %0 = remora.tensor.rep %v at 0 into %m : (tensor<3xi64>, tensor<3x2xi64>) -> tensor<3x2xi64>
  return
}

// -----

func.func @rotation_has_no_amount(%v: tensor<3xi64>) {
  // expected-error @below {{E-View: the operands do not suit rotate}}
  %0 = remora.tensor.view rotate(%v) into %v : (tensor<3xi64>, tensor<3xi64>) -> tensor<3xi64>
  return
}

// -----

func.func @map_has_no_result(%v: tensor<3xi64>) {
  // expected-error @below {{E-Map: there must be results}}
  remora.tensor.map 1 (%v) into () : (tensor<3xi64>) -> () {
  ^bb0(%x: i64):
    remora.yield
  }
  return
}

// -----

func.func @frame_is_too_long(%v: tensor<3xi64>) {
  // expected-error @below {{E-Map: each operand must have the frame}}
  %0 = remora.tensor.map 2 (%v) into (%v) : (tensor<3xi64>, tensor<3xi64>) -> tensor<3xi64> {
  ^bb0(%x: i64):
    remora.yield %x : i64
  }
  return
}

// -----

func.func @region_takes_no_cell(%v: tensor<3xi64>, %m: tensor<3x2xi64>) {
  // expected-error @below {{E-Map: the region has the wrong arguments}}
  %0 = remora.tensor.map 1 (%m) into (%v) : (tensor<3x2xi64>, tensor<3xi64>) -> tensor<3xi64> {
  ^bb0(%x: i64):
    remora.yield %x : i64
  }
  return
}

// -----

func.func @region_yields_no_cell(%v: tensor<3xi64>, %m: tensor<3x2xi64>) {
  // expected-error @below {{E-Map: the region yields the wrong values}}
  %0 = remora.tensor.map 1 (%v) into (%m) : (tensor<3xi64>, tensor<3x2xi64>) -> tensor<3x2xi64> {
  ^bb0(%x: i64):
    remora.yield %x : i64
  }
  return
}

// -----

func.func @seed_is_not_an_item(%m: tensor<3x2xi64>, %z: i64) {
  // expected-error @below {{E-Reduce: the seeds and the results must be items}}
  %0 = remora.tensor.reduce (%m) from (%z) : (tensor<3x2xi64>, i64) -> i64 {
  ^bb0(%a: i64, %b: i64):
    remora.yield %a : i64
  }
  return
}

// -----

func.func @associative_scan_changes_type(%v: tensor<3xi64>, %m: tensor<3x2xi64>, %z: i64) {
  // expected-error @below {{E-Scan: the inputs, seeds, inits and results do not agree}}
  %0 = remora.tensor.scan associative(%m) from (%z) into (%v)
      : (tensor<3x2xi64>, i64, tensor<3xi64>) -> tensor<3xi64> {
  ^bb0(%a: i64, %b: tensor<2xi64>):
    remora.yield %a : i64
  }
  return
}

// -----

func.func @items_differ(%v: tensor<3xi64>, %m: tensor<3x2xi64>) {
  // expected-error @below {{E-Scatter: the inputs, destinations and results do not agree}}
  %0 = remora.tensor.scatter at %v (%m) into (%v)
      : (tensor<3xi64>, tensor<3x2xi64>, tensor<3xi64>) -> tensor<3xi64> {
  ^bb0(%a: i64, %b: i64):
    remora.yield %a : i64
  }
  return
}

// -----

func.func @kept_length_is_static(%mask: tensor<3xi1>, %v: tensor<3xi64>) {
  // expected-error @below {{E-Filter: each input is a vector}}
  %n, %kept = remora.tensor.filter (%v) by %mask : (tensor<3xi1>, tensor<3xi64>) -> (index, tensor<3xi64>)
  return
}
