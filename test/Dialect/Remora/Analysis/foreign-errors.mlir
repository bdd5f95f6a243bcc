// RUN: remora-opt %s --remora-infer-shapes --verify-diagnostics

// expected-error @below {{func.func cannot carry a value whose type is left to inference}}
func.func @free_variables(%array: !remora.array<&t $d>) {
  return
}
