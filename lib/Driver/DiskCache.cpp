//===- DiskCache.cpp - Object files kept across processes -----------------===//

#include "DiskCache.h"
#include "NativeCode.h"
#include "remora/Runtime/Files.h"
#include "llvm/Config/llvm-config.h"
#include "llvm/Support/BLAKE3.h"
#include "llvm/Support/CachePruning.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include <dlfcn.h>

using namespace remora;

static constexpr uint64_t maxCacheBytes = uint64_t(512) << 20;
static constexpr size_t digestLength = 32;

static std::string getDigest(llvm::StringRef bytes) {
  return llvm::toHex(
      llvm::BLAKE3::hash<digestLength / 2>(llvm::arrayRefFromStringRef(bytes)));
}

/// Tells one build of the compiler from another, by the file that holds it. It
/// is found on loading, since that file may later be replaced.
static const std::string compilerIdentity = [] {
  Dl_info info = {};
  llvm::sys::fs::file_status status;
  if (!dladdr(reinterpret_cast<void *>(&getDigest), &info) ||
      llvm::sys::fs::status(info.dli_fname, status))
    return std::string();
  return llvm::formatv(
             "{0} {1} {2}", LLVM_VERSION_STRING, status.getSize(),
             status.getLastModificationTime().time_since_epoch().count())
      .str();
}();

static std::string findCacheFolder() {
  if (const char *chosen = std::getenv("REMORA_CACHE_DIR"))
    return chosen;
  llvm::SmallString<128> folder;
  if (llvm::sys::path::cache_directory(folder))
    llvm::sys::path::append(folder, "remora");
  return folder.str().str();
}

CacheSlot::CacheSlot(mlir::ModuleOp module, const std::optional<GPUTarget> &gpu)
    : folder(findCacheFolder()) {
  if (folder.empty() || compilerIdentity.empty())
    return;
  // The module holds what the imports define, and the places that errors name.
  const CPUTarget &host = getHostTarget();
  std::string key = compilerIdentity + host.triple + host.cpu + host.features;
  if (gpu)
    key += gpu->vendor + gpu->arch;
  llvm::raw_string_ostream out(key);
  module->print(out,
                mlir::OpPrintingFlags().enableDebugInfo().printGenericOpForm());
  // LLVM prunes only files with this prefix.
  path = folder + "/llvmcache-" + getDigest(key);
}

std::optional<std::string> CacheSlot::read() const {
  auto buffer = llvm::MemoryBuffer::getFile(path);
  if (!buffer)
    return std::nullopt;
  llvm::StringRef bytes = (*buffer)->getBuffer();
  llvm::StringRef object = bytes.substr(digestLength);
  if (!bytes.starts_with(getDigest(object)))
    return std::nullopt;
  return object.str();
}

void CacheSlot::write(llvm::StringRef object) const {
  if (path.empty() ||
      llvm::sys::fs::create_directories(folder, true, llvm::sys::fs::owner_all))
    return;
  runtime::replaceFile(path, getDigest(object) + object.str());
  llvm::CachePruningPolicy policy;
  policy.Expiration = std::chrono::days(30);
  policy.MaxSizeBytes = maxCacheBytes;
  llvm::pruneCache(folder, policy);
}
