//===- DiskCache.cpp - Object files kept across processes -----------------===//

#include "DiskCache.h"
#include "NativeCode.h"
#include "remora/Codegen/GPU/DeviceLibraries.h"
#include "remora/Runtime/Files.h"
#include "llvm-c/Core.h"
#include "llvm/ADT/ScopeExit.h"
#include "llvm/Support/BLAKE3.h"
#include "llvm/Support/CachePruning.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include <dlfcn.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

using namespace remora;

static constexpr uint64_t maxCacheBytes = uint64_t(512) << 20;
static constexpr size_t digestLength = 32;

static std::string getDigest(llvm::StringRef bytes) {
  return llvm::toHex(
      llvm::BLAKE3::hash<digestLength / 2>(llvm::arrayRefFromStringRef(bytes)));
}

/// Tells one build of the file that holds `function` from another. Empty if
/// that file cannot be found.
template <typename Function>
static std::string identifyFileOf(Function *function) {
  Dl_info info = {};
  llvm::sys::fs::file_status status;
  if (!dladdr(reinterpret_cast<void *>(function), &info) ||
      llvm::sys::fs::status(info.dli_fname, status))
    return "";
  return llvm::formatv(
      "{0} {1} ", status.getSize(),
      status.getLastModificationTime().time_since_epoch().count());
}

/// Remora, and the LLVM and MLIR that it runs with, which need not be those it
/// was built with. This is found on loading, since files may later be replaced.
static const std::string compilerIdentity = [] {
  std::string own = identifyFileOf(&getDigest);
  if (own.empty())
    return own;
  unsigned major = 0, minor = 0, patch = 0;
  LLVMGetVersion(&major, &minor, &patch);
  return llvm::formatv("{0}.{1}.{2} ", major, minor, patch).str() + own +
         identifyFileOf(&LLVMContextCreate) +
         identifyFileOf(&mlir::registerMLIRContextCLOptions);
}();

static std::string identifyDeviceLibraries(const GPUTarget &gpu) {
  std::string digests;
  for (const std::string &path : findDeviceLibraries(gpu.vendor))
    if (auto library = llvm::MemoryBuffer::getFile(path))
      digests += getDigest((*library)->getBuffer());
  return digests;
}

/// Whoever can write to the cache can run code as its user.
static bool isPrivate(const struct stat &status) {
  return status.st_uid == geteuid() && !(status.st_mode & (S_IWGRP | S_IWOTH));
}

/// Makes the folder if need be, and returns whether it may be used.
static bool prepareFolder(const std::string &folder) {
  struct stat status = {};
  if (llvm::sys::fs::create_directories(folder, /*IgnoreExisting=*/true,
                                        llvm::sys::fs::owner_all) ||
      stat(folder.c_str(), &status) != 0)
    return false;
  if (isPrivate(status))
    return true;
  static std::atomic_flag hasWarned;
  if (!hasWarned.test_and_set())
    llvm::errs() << runtime::formatMessage(
        {folder, "the compile cache is off, because other users can write to "
                 "this folder; use one that you own, after chmod go-w"},
        {}, /*inColour=*/false, "warning");
  return false;
}

/// Judges the file that was opened, since its name may pass to another.
static std::unique_ptr<llvm::MemoryBuffer>
readPrivateFile(const std::string &path) {
  int descriptor =
      open(path.c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
  if (descriptor < 0)
    return nullptr;
  llvm::scope_exit closeFile([&] { close(descriptor); });
  struct stat status = {};
  if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode) ||
      !isPrivate(status))
    return nullptr;
  auto buffer =
      llvm::MemoryBuffer::getOpenFile(descriptor, path, status.st_size);
  return buffer ? std::move(*buffer) : nullptr;
}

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
  if (folder.empty() || compilerIdentity.empty() || !prepareFolder(folder))
    return;
  // The module holds what the imports define, and the places that errors name.
  const CPUTarget &host = getHostTarget();
  std::string key = compilerIdentity + host.triple + host.cpu + host.features;
  if (gpu)
    key += gpu->vendor + gpu->arch + identifyDeviceLibraries(*gpu);
  llvm::raw_string_ostream out(key);
  module->print(out,
                mlir::OpPrintingFlags().enableDebugInfo().printGenericOpForm());
  // LLVM prunes only files with this prefix.
  path = folder + "/llvmcache-" + getDigest(key);
}

/// Shows that an entry is whole, and was written under the name that it has.
static std::string getSeal(llvm::StringRef path, llvm::StringRef object) {
  return getDigest((llvm::sys::path::filename(path) + object).str());
}

std::optional<std::string> CacheSlot::read() const {
  auto buffer = readPrivateFile(path);
  if (!buffer)
    return std::nullopt;
  llvm::StringRef bytes = buffer->getBuffer();
  llvm::StringRef object = bytes.substr(digestLength);
  if (!bytes.starts_with(getSeal(path, object)))
    return std::nullopt;
  return object.str();
}

void CacheSlot::write(llvm::StringRef object) const {
  if (path.empty())
    return;
  // What `read` refused may be a link, which must not be written through.
  unlink(path.c_str());
  runtime::replaceFile(path, [&](std::FILE *out) {
    // The umask might let others write.
    fchmod(fileno(out), S_IRUSR | S_IWUSR);
    std::string entry = getSeal(path, object) + object.str();
    std::fwrite(entry.data(), 1, entry.size(), out);
    return std::nullopt;
  });
  llvm::CachePruningPolicy policy;
  policy.Expiration = std::chrono::days(30);
  policy.MaxSizeBytes = maxCacheBytes;
  llvm::pruneCache(folder, policy);
}
