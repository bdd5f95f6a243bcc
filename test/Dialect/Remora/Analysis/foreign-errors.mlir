// RUN: remora-opt %s --remora-infer-shapes --split-input-file --verify-diagnostics

// expected-error @below {{func.func cannot carry a value whose type is left to inference}}
func.func @free_variables(%array: !remora.array<&t $d>) {
  return
}

// -----

// expected-error @below {{remora.literal must be in a definition or a function}}
%two = remora.literal ["2"] shape [] : !remora.unknown
