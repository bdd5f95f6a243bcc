//===- Runtime.cpp - A HIP runtime that checks its calls ------------------===//
//
// For tests only. It runs no kernel. It checks the order of the calls, that
// every device pointer is live, and that each launch's arguments are those that
// the code object's metadata declares. Results read as zeros.
//   HIP_STAND_IN_ARCH  the device's architecture; gfx90a by default
//   HIP_STAND_IN_LOG   a file to which each launch is added
//
//===----------------------------------------------------------------------===//

#include "llvm/BinaryFormat/MsgPackDocument.h"
#include "llvm/Object/ELF.h"
#include <cstring>
#include <fstream>
#include <hip/hip_runtime_api.h>
#include <list>
#include <map>

using llvm::msgpack::DocNode;
using ELFFile = llvm::object::ELF64LEFile;

namespace {

struct CodeObject {
  std::string note;
  llvm::msgpack::Document metadata;
};

struct StandIn {
  ~StandIn() {
    if (!allocations.empty())
      std::fprintf(stderr, "hip stand-in: %zu allocations were never freed\n",
                   allocations.size());
  }

  /// Whether `bytes` at `pointer` lie within one allocation.
  bool isLive(const void *pointer, size_t bytes) const {
    auto address = reinterpret_cast<uintptr_t>(pointer);
    auto after = allocations.upper_bound(address);
    return after != allocations.begin() &&
           address + bytes <=
               std::prev(after)->first + std::prev(after)->second;
  }

  std::map<uintptr_t, size_t> allocations;
  uintptr_t nextAddress = uintptr_t(1) << 48;
  std::list<CodeObject> modules;
  std::list<llvm::msgpack::MapDocNode> kernels;
} standIn;

thread_local bool hasDevice = false;

hipError_t refuse(const llvm::Twine &reason) {
  std::fprintf(stderr, "hip stand-in: %s\n", reason.str().c_str());
  return hipErrorInvalidValue;
}

std::string getArchitecture() {
  const char *name = std::getenv("HIP_STAND_IN_ARCH");
  return name ? name : "gfx90a";
}

std::string findMetadataNote(const char *image) {
  // The interface gives no size; the section table ends the file.
  const auto &header = *reinterpret_cast<const ELFFile::Elf_Ehdr *>(image);
  if (!header.checkMagic() || header.e_machine != llvm::ELF::EM_AMDGPU ||
      header.e_type != llvm::ELF::ET_DYN)
    return "";
  auto file = llvm::cantFail(ELFFile::create(
      {image, header.e_shoff + size_t(header.e_shnum) * header.e_shentsize}));
  std::string found;
  for (const auto &segment : llvm::cantFail(file.program_headers())) {
    if (segment.p_type != llvm::ELF::PT_NOTE)
      continue;
    llvm::Error error = llvm::Error::success();
    for (auto note : file.notes(segment, error))
      if (note.getType() == llvm::ELF::NT_AMDGPU_METADATA)
        found = note.getDescAsStringRef(segment.p_align);
    llvm::cantFail(std::move(error));
  }
  return found;
}

hipError_t checkArguments(llvm::msgpack::MapDocNode kernel, const char *buffer,
                          size_t bytes) {
  size_t end = 0;
  for (DocNode &node : kernel[".args"].getArray(/*Convert=*/true)) {
    llvm::msgpack::MapDocNode argument = node.getMap();
    llvm::StringRef kind = argument[".value_kind"].getString();
    if (kind.starts_with("hidden_"))
      continue;
    size_t offset = argument[".offset"].getUInt();
    end = offset + argument[".size"].getUInt();
    void *pointer = nullptr;
    if (kind == "global_buffer" && end <= bytes)
      std::memcpy(&pointer, buffer + offset, sizeof(pointer));
    if (pointer && !standIn.isLive(pointer, 1))
      return refuse("the argument at offset " + llvm::Twine(offset) +
                    " is not live device memory");
  }
  if (end != bytes)
    return refuse("the kernel takes " + llvm::Twine(end) +
                  " bytes of arguments, not " + llvm::Twine(bytes));
  return hipSuccess;
}

} // namespace

const char *hipGetErrorString(hipError_t status) {
  return status ? "the stand-in refused a call" : "no error";
}

hipError_t hipGetDeviceCount(int *count) {
  *count = 1;
  return hipSuccess;
}

hipError_t hipGetDeviceProperties(hipDeviceProp_t *properties, int device) {
  *properties = {};
  properties->multiProcessorCount = 2;
  std::snprintf(properties->gcnArchName, sizeof(properties->gcnArchName),
                "%s:xnack-", getArchitecture().c_str());
  return device ? hipErrorInvalidDevice : hipSuccess;
}

hipError_t hipSetDevice(int device) {
  return (hasDevice = !device) ? hipSuccess : hipErrorInvalidDevice;
}

hipError_t hipMalloc(void **pointer, size_t bytes) {
  if (!hasDevice || !bytes)
    return refuse("hipMalloc needs a device and a size");
  standIn.allocations[standIn.nextAddress] = bytes;
  *pointer = reinterpret_cast<void *>(standIn.nextAddress);
  standIn.nextAddress += (bytes / 4096 + 2) * 4096;
  return hipSuccess;
}

hipError_t hipFree(void *pointer) {
  return standIn.allocations.erase(reinterpret_cast<uintptr_t>(pointer))
             ? hipSuccess
             : refuse("hipFree of memory that is not live");
}

hipError_t hipMemcpy(void *to, const void *from, size_t bytes,
                     hipMemcpyKind kind) {
  if (standIn.isLive(to, bytes) != (kind != hipMemcpyDeviceToHost) ||
      standIn.isLive(from, bytes) != (kind != hipMemcpyHostToDevice))
    return refuse("the pointers of a copy do not match its direction");
  if (kind == hipMemcpyDeviceToHost)
    std::memset(to, 0, bytes);
  return hipSuccess;
}

hipError_t hipMemset(void *to, int, size_t bytes) {
  return standIn.isLive(to, bytes)
             ? hipSuccess
             : refuse("hipMemset of memory that is not live");
}

hipError_t hipModuleLoadData(hipModule_t *handle, const void *image) {
  CodeObject &module = standIn.modules.emplace_back();
  module.note = findMetadataNote(static_cast<const char *>(image));
  if (!hasDevice || module.note.empty() ||
      !module.metadata.readFromBlob(module.note, /*Multi=*/false))
    return refuse(
        "hipModuleLoadData needs a device and a linked AMD code object");
  llvm::StringRef target =
      module.metadata.getRoot().getMap()["amdhsa.target"].getString();
  if (target.split("--").second.split(':').first != getArchitecture())
    return refuse("the code object is for " + target);
  *handle = reinterpret_cast<hipModule_t>(&module);
  return hipSuccess;
}

hipError_t hipModuleGetFunction(hipFunction_t *handle, hipModule_t module,
                                const char *name) {
  for (CodeObject &loaded : standIn.modules)
    if (&loaded == reinterpret_cast<CodeObject *>(module))
      for (DocNode &kernel :
           loaded.metadata.getRoot().getMap()["amdhsa.kernels"].getArray())
        if (kernel.getMap()[".name"].getString() == name) {
          *handle = reinterpret_cast<hipFunction_t>(
              &standIn.kernels.emplace_back(kernel.getMap()));
          return hipSuccess;
        }
  return refuse(llvm::Twine("no loaded module has the kernel ") + name);
}

hipError_t hipModuleLaunchKernel(hipFunction_t handle, unsigned gridX,
                                 unsigned gridY, unsigned gridZ,
                                 unsigned blockX, unsigned blockY,
                                 unsigned blockZ, unsigned sharedBytes,
                                 hipStream_t, void **parameters, void **extra) {
  auto kernel = llvm::find_if(standIn.kernels, [&](auto &known) {
    return handle == reinterpret_cast<hipFunction_t>(&known);
  });
  if (!hasDevice || kernel == standIn.kernels.end())
    return refuse(
        "a launch needs a device and a kernel from hipModuleGetFunction");
  uint64_t threads = uint64_t(blockX) * blockY * blockZ;
  if (!gridX || !gridY || !gridZ || !threads ||
      threads > (*kernel)[".max_flat_workgroup_size"].getUInt() ||
      sharedBytes + (*kernel)[".group_segment_fixed_size"].getUInt() > 65536)
    return refuse("the launch is outside the kernel's limits");
  if (parameters || !extra || extra[0] != HIP_LAUNCH_PARAM_BUFFER_POINTER ||
      extra[2] != HIP_LAUNCH_PARAM_BUFFER_SIZE ||
      extra[4] != HIP_LAUNCH_PARAM_END)
    return refuse("the arguments must be one buffer, given in `extra`");
  if (const char *log = std::getenv("HIP_STAND_IN_LOG"))
    std::ofstream(log, std::ios::app)
        << (*kernel)[".name"].getString().str() << '\n';
  return checkArguments(*kernel, static_cast<const char *>(extra[1]),
                        *static_cast<size_t *>(extra[3]));
}
