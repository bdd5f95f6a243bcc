// RUN: remora-opt %s --convert-linalg-to-nest --verify-diagnostics | FileCheck %s

// CHECK-LABEL: @intact(
// CHECK: nest.reduce
func.func private @intact(%v: tensor<?xi64>, %seed: i64) -> i64 {
  %at0 = arith.constant 0 : index
  %at1 = arith.constant 1 : index
  %n = tensor.dim %v, %at0 : tensor<?xi64>
  %out = scf.for %i = %at0 to %n step %at1 iter_args(%total = %seed) -> i64 {
    %x = tensor.extract %v[%i] {remora.item = 0} : tensor<?xi64>
    %next = arith.addi %total, %x : i64
    scf.yield %next : i64
  } {remora.loop = "reduce"}
  return %out : i64
}

// CHECK-LABEL: @unmarked(
// CHECK: scf.for
func.func private @unmarked(%v: tensor<?xi64>, %seed: i64) -> i64 {
  %at0 = arith.constant 0 : index
  %at1 = arith.constant 1 : index
  %n = tensor.dim %v, %at0 : tensor<?xi64>
  %out = scf.for %i = %at0 to %n step %at1 iter_args(%total = %seed) -> i64 {
    %x = tensor.extract %v[%i] {remora.item = 0} : tensor<?xi64>
    %next = arith.addi %total, %x : i64
    scf.yield %next : i64
  }
  return %out : i64
}

// CHECK-LABEL: @peeled(
// CHECK: scf.for
func.func private @peeled(%v: tensor<?xi64>, %seed: i64) -> i64 {
  %at0 = arith.constant 0 : index
  %at1 = arith.constant 1 : index
  %n = tensor.dim %v, %at0 : tensor<?xi64>
  // expected-remark @below {{runs in order, because it no longer has the form of a reduce}}
  %out = scf.for %i = %at1 to %n step %at1 iter_args(%total = %seed) -> i64 {
    %x = tensor.extract %v[%i] {remora.item = 0} : tensor<?xi64>
    %next = arith.addi %total, %x : i64
    scf.yield %next : i64
  } {remora.loop = "reduce"}
  return %out : i64
}

// The op would take the items that the loop leaves out.
// CHECK-LABEL: @cut_short(
// CHECK: scf.for
func.func private @cut_short(%v: tensor<100xi64>, %seed: i64) -> i64 {
  %at0 = arith.constant 0 : index
  %at1 = arith.constant 1 : index
  %at50 = arith.constant 50 : index
  // expected-remark @below {{runs in order, because it no longer has the form of a reduce}}
  %out = scf.for %i = %at0 to %at50 step %at1 iter_args(%total = %seed) -> i64 {
    %x = tensor.extract %v[%i] {remora.item = 0} : tensor<100xi64>
    %next = arith.addi %total, %x : i64
    scf.yield %next : i64
  } {remora.loop = "reduce"}
  return %out : i64
}

// CHECK-LABEL: @no_item(
// CHECK: scf.for
func.func private @no_item(%v: tensor<?xi64>, %seed: i64) -> i64 {
  %at0 = arith.constant 0 : index
  %at1 = arith.constant 1 : index
  %n = tensor.dim %v, %at0 : tensor<?xi64>
  // expected-remark @below {{runs in order, because it no longer has the form of a reduce}}
  %out = scf.for %i = %at0 to %n step %at1 iter_args(%total = %seed) -> i64 {
    %x = tensor.extract %v[%i] : tensor<?xi64>
    %next = arith.addi %total, %x : i64
    scf.yield %next : i64
  } {remora.loop = "reduce"}
  return %out : i64
}

// CHECK-LABEL: @operator_uses_the_index(
// CHECK: scf.for
func.func private @operator_uses_the_index(%v: tensor<?xi64>, %seed: i64) -> i64 {
  %at0 = arith.constant 0 : index
  %at1 = arith.constant 1 : index
  %n = tensor.dim %v, %at0 : tensor<?xi64>
  // expected-remark @below {{runs in order, because it no longer has the form of a reduce}}
  %out = scf.for %i = %at0 to %n step %at1 iter_args(%total = %seed) -> i64 {
    %x = tensor.extract %v[%i] {remora.item = 0} : tensor<?xi64>
    %number = arith.index_cast %i : index to i64
    %weighted = arith.muli %x, %number : i64
    %next = arith.addi %total, %weighted : i64
    scf.yield %next : i64
  } {remora.loop = "reduce"}
  return %out : i64
}

// CHECK-LABEL: @unknown_mark(
// CHECK: scf.for
func.func private @unknown_mark(%v: tensor<?xi64>, %seed: i64) -> i64 {
  %at0 = arith.constant 0 : index
  %at1 = arith.constant 1 : index
  %n = tensor.dim %v, %at0 : tensor<?xi64>
  // expected-remark @below {{runs in order, because it no longer has the form of a shuffle}}
  %out = scf.for %i = %at0 to %n step %at1 iter_args(%total = %seed) -> i64 {
    %x = tensor.extract %v[%i] {remora.item = 0} : tensor<?xi64>
    %next = arith.addi %total, %x : i64
    scf.yield %next : i64
  } {remora.loop = "shuffle"}
  return %out : i64
}

// CHECK-LABEL: @scan_from_a_seed(
// CHECK: scf.for
func.func private @scan_from_a_seed(%v: tensor<?xi64>, %seed: i64) -> tensor<?xi64> {
  %at0 = arith.constant 0 : index
  %at1 = arith.constant 1 : index
  %n = tensor.dim %v, %at0 : tensor<?xi64>
  // expected-remark @below {{runs in order, because it no longer has the form of a scan}}
  %out:2 = scf.for %i = %at0 to %n step %at1 iter_args(%total = %seed, %sums = %v) -> (i64, tensor<?xi64>) {
    %x = tensor.extract %v[%i] {remora.item = 0} : tensor<?xi64>
    %next = arith.addi %total, %x : i64
    %written = tensor.insert %next into %sums[%i] : tensor<?xi64>
    scf.yield %next, %written : i64, tensor<?xi64>
  } {remora.loop = "scan"}
  return %out#1 : tensor<?xi64>
}

// It starts afresh at the second item, not the first.
// CHECK-LABEL: @scan_with_another_test(
// CHECK: scf.for
func.func private @scan_with_another_test(%v: tensor<?xi64>, %seed: i64) -> tensor<?xi64> {
  %at0 = arith.constant 0 : index
  %at1 = arith.constant 1 : index
  %n = tensor.dim %v, %at0 : tensor<?xi64>
  // expected-remark @below {{runs in order, because it no longer has the form of a scan}}
  %out:2 = scf.for %i = %at0 to %n step %at1 iter_args(%total = %seed, %sums = %v) -> (i64, tensor<?xi64>) {
    %x = tensor.extract %v[%i] {remora.item = 0} : tensor<?xi64>
    %restarts = arith.cmpi eq, %i, %at1 : index
    %next = scf.if %restarts -> i64 {
      scf.yield %x : i64
    } else {
      %sum = arith.addi %total, %x : i64
      scf.yield %sum : i64
    }
    %written = tensor.insert %next into %sums[%i] : tensor<?xi64>
    scf.yield %next, %written : i64, tensor<?xi64>
  } {remora.loop = "scan"}
  return %out#1 : tensor<?xi64>
}

// CHECK-LABEL: @filter_with_no_mask(
// CHECK: scf.for
func.func private @filter_with_no_mask(%mask: tensor<?xi1>, %v: tensor<?xi64>) -> (index, tensor<?xi64>) {
  %at0 = arith.constant 0 : index
  %at1 = arith.constant 1 : index
  %n = tensor.dim %v, %at0 : tensor<?xi64>
  %empty = tensor.empty(%n) : tensor<?xi64>
  // expected-remark @below {{runs in order, because it no longer has the form of a filter}}
  %out:2 = scf.for %i = %at0 to %n step %at1 iter_args(%count = %at0, %kept = %empty) -> (index, tensor<?xi64>) {
    %keep = tensor.extract %mask[%i] : tensor<?xi1>
    %x = tensor.extract %v[%i] {remora.item = 0} : tensor<?xi64>
    %written = tensor.insert %x into %kept[%count] : tensor<?xi64>
    %more = arith.addi %count, %at1 : index
    %next = arith.select %keep, %more, %count : index
    scf.yield %next, %written : index, tensor<?xi64>
  } {remora.loop = "filter"}
  return %out#0, %out#1 : index, tensor<?xi64>
}

// It keeps the items whose mask is not set.
// CHECK-LABEL: @filter_with_another_count(
// CHECK: scf.for
func.func private @filter_with_another_count(%mask: tensor<?xi1>, %v: tensor<?xi64>) -> (index, tensor<?xi64>) {
  %at0 = arith.constant 0 : index
  %at1 = arith.constant 1 : index
  %n = tensor.dim %v, %at0 : tensor<?xi64>
  %empty = tensor.empty(%n) : tensor<?xi64>
  // expected-remark @below {{runs in order, because it no longer has the form of a filter}}
  %out:2 = scf.for %i = %at0 to %n step %at1 iter_args(%count = %at0, %kept = %empty) -> (index, tensor<?xi64>) {
    %keep = tensor.extract %mask[%i] {remora.mask} : tensor<?xi1>
    %x = tensor.extract %v[%i] {remora.item = 0} : tensor<?xi64>
    %written = tensor.insert %x into %kept[%count] : tensor<?xi64>
    %more = arith.addi %count, %at1 : index
    %next = arith.select %keep, %count, %more : index
    scf.yield %next, %written : index, tensor<?xi64>
  } {remora.loop = "filter"}
  return %out#0, %out#1 : index, tensor<?xi64>
}

// CHECK-LABEL: @scatter_that_overwrites(
// CHECK: scf.for
func.func private @scatter_that_overwrites(%v: tensor<?xi64>, %bins: tensor<?xi64>) -> tensor<?xi64> {
  %at0 = arith.constant 0 : index
  %at1 = arith.constant 1 : index
  %n = tensor.dim %v, %at0 : tensor<?xi64>
  // expected-remark @below {{runs in order, because it no longer has the form of a scatter}}
  %out = scf.for %i = %at0 to %n step %at1 iter_args(%old = %bins) -> tensor<?xi64> {
    %wanted = tensor.extract %v[%i] {remora.position} : tensor<?xi64>
    %x = tensor.extract %v[%i] {remora.item = 0} : tensor<?xi64>
    %place = arith.index_cast %wanted : i64 to index
    %new = tensor.insert %x into %old[%place] : tensor<?xi64>
    scf.yield %new : tensor<?xi64>
  } {remora.loop = "scatter"}
  return %out : tensor<?xi64>
}
