//===- DiskCache.h - Object files kept across processes ---------*- C++ -*-===//

#ifndef REMORA_DRIVER_DISKCACHE_H
#define REMORA_DRIVER_DISKCACHE_H

#include "mlir/IR/BuiltinOps.h"
#include "remora/Codegen/GPU/Pipeline.h"
#include <optional>
#include <string>

namespace remora {

/// The place in the cache for the host's code for one module. The cache is in
/// REMORA_CACHE_DIR, else in the user's cache folder; if that variable is empty
/// there is none. A folder or an entry that another user owns or can write to
/// is not used. Trouble with the cache is never an error.
class CacheSlot {
public:
  CacheSlot(mlir::ModuleOp module, const std::optional<GPUTarget> &gpu);

  /// The object, if it is there and whole.
  std::optional<std::string> read() const;
  /// Also removes entries that are old or beyond the cache's size.
  void write(llvm::StringRef object) const;

private:
  std::string folder, path;
};

} // namespace remora

#endif // REMORA_DRIVER_DISKCACHE_H
