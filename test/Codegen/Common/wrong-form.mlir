// RUN: not remora-opt %s --nest-bufferize 2>&1 | FileCheck %s --check-prefix=ARRAYS
// RUN: not remora-opt %s --nest-optimize-loops 2>&1 | FileCheck %s --check-prefix=BUFFERS

// ARRAYS: error: this is not the array form; run --convert-linalg-to-nest first
// BUFFERS: error: this is not the buffer form; run --nest-bufferize first
func.func @negate(%v: tensor<?xf32>) -> tensor<?xf32> {
  %out = arith.negf %v : tensor<?xf32>
  return %out : tensor<?xf32>
}
