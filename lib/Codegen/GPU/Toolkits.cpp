//===- Toolkits.cpp - Finding CUDA and ROCm -------------------------------===//

#include "Toolkits.h"
#include "remora/Codegen/GPU/DeviceLibraries.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Program.h"

using namespace remora::offload;
namespace fs = llvm::sys::fs;

/// The first folder that holds `part`: of those that `variables` name, then
/// `places`.
static std::string findFolder(std::initializer_list<const char *> variables,
                              std::vector<std::string> places,
                              llvm::StringRef part) {
  for (const char *variable : llvm::reverse(variables))
    if (const char *value = std::getenv(variable))
      places.insert(places.begin(), value);
  for (const std::string &place : places)
    if (!place.empty() && fs::exists(place + "/" + part))
      return place;
  return "";
}

static std::string findCUDAFolder() {
  llvm::SmallString<128> compiler;
  if (llvm::ErrorOr<std::string> onPath = llvm::sys::findProgramByName("nvcc"))
    (void)fs::real_path(*onPath, compiler);
  llvm::StringRef besideCompiler =
      llvm::sys::path::parent_path(llvm::sys::path::parent_path(compiler));
  return findFolder(
      {"CUDA_HOME", "CUDA_PATH", "CUDA_ROOT"},
      {besideCompiler.str(), "/usr/local/cuda", "/opt/cuda", "/usr/lib/cuda"},
      "nvvm/libdevice/libdevice.10.bc");
}

static std::string findROCmFolder() {
  return findFolder({"ROCM_PATH", "ROCM_ROOT", "ROCM_HOME"},
                    {"/opt/rocm", "/usr/lib/x86_64-linux-gnu",
                     "/usr/lib/aarch64-linux-gnu", "/usr/lib64"},
                    "amdgcn/bitcode/ocml.bc");
}

std::vector<std::string>
remora::findDeviceLibraries(const std::string &vendor) {
  bool isCUDA = vendor == "cuda";
  std::string root = isCUDA ? findCUDAFolder() : findROCmFolder();
  if (root.empty())
    return {};
  std::string folder = root + (isCUDA ? "/nvvm/libdevice" : "/amdgcn/bitcode");
  std::vector<std::string> paths;
  std::error_code code;
  for (fs::directory_iterator entry(folder, code), end; !code && entry != end;
       entry.increment(code))
    paths.push_back(entry->path());
  llvm::sort(paths);
  return paths;
}

Toolkit Toolkit::findCUDA() {
  std::string root = findCUDAFolder();
  return {root, root.empty() ? "compiling for CUDA needs the CUDA toolkit; "
                               "install it, or set CUDA_HOME"
                             : ""};
}

Toolkit Toolkit::findROCm() {
  std::string root = findROCmFolder();
  if (root.empty())
    return {"", "compiling for HIP needs ROCm's device libraries; install "
                "rocm-device-libs, or set ROCM_PATH"};
  if (fs::exists(root + "/llvm/bin/ld.lld"))
    return {root, ""};

  // A distribution's packages put the linker elsewhere, so the two are linked
  // into one folder.
  llvm::ErrorOr<std::string> linker =
      llvm::sys::findProgramByName("ld.lld", {REMORA_LLVM_TOOLS_DIR});
  if (!linker && !(linker = llvm::sys::findProgramByName("ld.lld")))
    return {"", "compiling for HIP needs the linker ld.lld; install lld"};
  llvm::SmallString<128> joined;
  if (fs::createUniqueDirectory("remora-rocm", joined) ||
      fs::create_directories(joined + "/llvm/bin") ||
      fs::create_link(root + "/amdgcn", joined + "/amdgcn") ||
      fs::create_link(*linker, joined + "/llvm/bin/ld.lld"))
    return {"", "cannot make a temporary folder"};
  return {joined.str().str(), "", /*isTemporary=*/true};
}

Toolkit::~Toolkit() {
  if (isTemporary)
    for (const char *part :
         {"/amdgcn", "/llvm/bin/ld.lld", "/llvm/bin", "/llvm", ""})
      (void)fs::remove(root + part);
}
