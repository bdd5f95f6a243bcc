//===- Driver.cpp - The CUDA driver API, on the simulator -----------------===//
//
// For tests only. It reads three environment variables:
//   PTX_SIM_COUNTERS  a file to which the counters are written, as JSON, at
//   exit PTX_SIM_MEMORY    the device's memory, in bytes PTX_SIM_DEVICES   0
//   for a driver that finds no device
//
//===----------------------------------------------------------------------===//

#include "Module.h"
#include <algorithm>
#include <cstdio>
#include <cstring>
#include <cuda.h>
#include <fstream>
#include <list>
#include <mutex>

using namespace ptxsim;

namespace {

struct Device {
  ~Device() {
    const char *path = std::getenv("PTX_SIM_COUNTERS");
    if (!path)
      return;
    size_t live = memory.countAllocations();
    for (const Module &module : modules)
      live -= module.globalAllocations.size();
    std::ofstream(path) << "{\"launches\": " << counters.launches
                        << ", \"copies_in\": " << counters.copiesIn
                        << ", \"bytes_in\": " << counters.bytesIn
                        << ", \"copies_out\": " << counters.copiesOut
                        << ", \"bytes_out\": " << counters.bytesOut
                        << ", \"elements_loaded\": " << counters.elementsLoaded
                        << ", \"sectors_loaded\": " << counters.sectorsLoaded
                        << ", \"bytes_used\": " << counters.bytesUsed
                        << ", \"live_allocations\": " << live << "}\n";
  }

  std::mutex mutex;
  bool isInitialized = false;
  /// As on a device, a fault in a kernel spoils the context for good.
  CUresult fault = CUDA_SUCCESS;
  DeviceMemory memory;
  Counters counters;
  std::list<Module> modules;
  std::map<const Function *, const Module *> kernels;
} device;

thread_local bool hasContext = false;

CUresult report(const Fault &fault, const std::string &where, CUresult status) {
  std::fprintf(stderr, "ptx-sim: %s: %s\n", where.c_str(), fault.what());
  return status;
}

template <typename Body>
CUresult inContext(const char *name, Body body) {
  std::lock_guard lock(device.mutex);
  if (!device.isInitialized)
    return CUDA_ERROR_NOT_INITIALIZED;
  if (!hasContext)
    return CUDA_ERROR_INVALID_CONTEXT;
  try {
    return device.fault ? device.fault : body();
  } catch (const Fault &fault) {
    return report(fault, name,
                  fault.kind == Fault::BadPTX ? CUDA_ERROR_INVALID_PTX
                                              : CUDA_ERROR_INVALID_VALUE);
  }
}

CUresult checkDevice(CUdevice number) {
  return !device.isInitialized ? CUDA_ERROR_NOT_INITIALIZED
         : number              ? CUDA_ERROR_INVALID_DEVICE
                               : CUDA_SUCCESS;
}

} // namespace

CUresult cuInit(unsigned flags) {
  std::lock_guard lock(device.mutex);
  if (const char *count = std::getenv("PTX_SIM_DEVICES");
      count && !std::atoi(count))
    return CUDA_ERROR_NO_DEVICE;
  if (const char *bytes = std::getenv("PTX_SIM_MEMORY"))
    device.memory.capacity = std::strtoull(bytes, nullptr, 10);
  device.isInitialized |= !flags;
  return flags ? CUDA_ERROR_INVALID_VALUE : CUDA_SUCCESS;
}

CUresult cuGetErrorString(CUresult status, const char **text) {
  static const std::map<CUresult, const char *> texts = {
      {CUDA_SUCCESS, "no error"},
      {CUDA_ERROR_INVALID_VALUE, "invalid argument"},
      {CUDA_ERROR_OUT_OF_MEMORY, "out of memory"},
      {CUDA_ERROR_NO_DEVICE, "no CUDA-capable device is detected"},
      {CUDA_ERROR_INVALID_PTX, "a PTX JIT compilation failed"},
      {CUDA_ERROR_ILLEGAL_ADDRESS, "an illegal memory access was encountered"},
      {CUDA_ERROR_MISALIGNED_ADDRESS, "misaligned address"},
      {CUDA_ERROR_LAUNCH_FAILED, "unspecified launch failure"}};
  *text = texts.contains(status) ? texts.at(status) : nullptr;
  return *text ? CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}

CUresult cuDeviceGetCount(int *count) {
  *count = 1;
  return checkDevice(0);
}

CUresult cuDeviceGet(CUdevice *handle, int ordinal) {
  return checkDevice(*handle = ordinal);
}

CUresult cuDeviceGetAttribute(int *value, CUdevice_attribute attribute,
                              CUdevice handle) {
  static const std::map<CUdevice_attribute, int> values = {
      {CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR, 8},
      {CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR, 0},
      {CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT, 2},
      {CU_DEVICE_ATTRIBUTE_MAX_THREADS_PER_BLOCK, 1024},
      {CU_DEVICE_ATTRIBUTE_WARP_SIZE, 32}};
  if (!values.contains(attribute))
    return CUDA_ERROR_INVALID_VALUE;
  *value = values.at(attribute);
  return checkDevice(handle);
}

CUresult cuDevicePrimaryCtxRetain(CUcontext *context, CUdevice handle) {
  *context = reinterpret_cast<CUcontext>(&device);
  return checkDevice(handle);
}

CUresult cuDevicePrimaryCtxRelease(CUdevice handle) {
  return checkDevice(handle);
}

CUresult cuCtxSetCurrent(CUcontext context) {
  hasContext = context == reinterpret_cast<CUcontext>(&device);
  return context && !hasContext ? CUDA_ERROR_INVALID_CONTEXT : checkDevice(0);
}

CUresult cuCtxSynchronize() {
  return inContext(__func__, [] { return CUDA_SUCCESS; });
}

CUresult cuModuleLoadData(CUmodule *handle, const void *image) {
  return inContext(__func__, [&] {
    Module &module = device.modules.emplace_back();
    parseModule(static_cast<const char *>(image), module, device.memory);
    *handle = reinterpret_cast<CUmodule>(&module);
    return CUDA_SUCCESS;
  });
}

CUresult cuModuleUnload(CUmodule handle) {
  return inContext(__func__, [&] {
    auto *module = reinterpret_cast<Module *>(handle);
    for (uint64_t address : module->globalAllocations)
      device.memory.free(address);
    std::erase_if(device.kernels,
                  [&](auto &kernel) { return kernel.second == module; });
    device.modules.remove_if(
        [&](const Module &other) { return &other == module; });
    return CUDA_SUCCESS;
  });
}

CUresult cuModuleGetFunction(CUfunction *handle, CUmodule moduleHandle,
                             const char *name) {
  return inContext(__func__, [&] {
    auto *module = reinterpret_cast<Module *>(moduleHandle);
    auto found = std::ranges::find(module->functions, name, &Function::name);
    if (found == module->functions.end() || !found->isKernel || !found->entry)
      return CUDA_ERROR_NOT_FOUND;
    device.kernels[&*found] = module;
    *handle = reinterpret_cast<CUfunction>(&*found);
    return CUDA_SUCCESS;
  });
}

CUresult cuMemAlloc(CUdeviceptr *address, size_t bytes) {
  return inContext(__func__, [&] {
    if (!bytes)
      return CUDA_ERROR_INVALID_VALUE;
    return (*address = device.memory.allocate(bytes))
               ? CUDA_SUCCESS
               : CUDA_ERROR_OUT_OF_MEMORY;
  });
}

CUresult cuMemFree(CUdeviceptr address) {
  return inContext(__func__, [&] {
    return device.memory.free(address) ? CUDA_SUCCESS
                                       : CUDA_ERROR_INVALID_VALUE;
  });
}

CUresult cuMemcpyHtoD(CUdeviceptr to, const void *from, size_t bytes) {
  return inContext(__func__, [&] {
    std::memcpy(device.memory.find(to, bytes), from, bytes);
    ++device.counters.copiesIn;
    device.counters.bytesIn += bytes;
    return CUDA_SUCCESS;
  });
}

CUresult cuMemcpyDtoH(void *to, CUdeviceptr from, size_t bytes) {
  return inContext(__func__, [&] {
    std::memcpy(to, device.memory.find(from, bytes), bytes);
    ++device.counters.copiesOut;
    device.counters.bytesOut += bytes;
    return CUDA_SUCCESS;
  });
}

CUresult cuMemcpyDtoD(CUdeviceptr to, CUdeviceptr from, size_t bytes) {
  return inContext(__func__, [&] {
    std::memmove(device.memory.find(to, bytes), device.memory.find(from, bytes),
                 bytes);
    return CUDA_SUCCESS;
  });
}

CUresult cuMemsetD8(CUdeviceptr to, unsigned char value, size_t bytes) {
  return inContext(__func__, [&] {
    std::memset(device.memory.find(to, bytes), value, bytes);
    return CUDA_SUCCESS;
  });
}

CUresult cuLaunchKernel(CUfunction handle, unsigned gridX, unsigned gridY,
                        unsigned gridZ, unsigned blockX, unsigned blockY,
                        unsigned blockZ, unsigned sharedBytes, CUstream stream,
                        void **arguments, void **extra) {
  return inContext(__func__, [&] {
    auto found = device.kernels.find(reinterpret_cast<Function *>(handle));
    if (found == device.kernels.end() || stream)
      return CUDA_ERROR_INVALID_HANDLE;
    auto [kernel, module] = *found;
    if (extra || (!arguments && !kernel->parameters.empty()))
      return CUDA_ERROR_INVALID_VALUE;
    try {
      runKernel(*module, *kernel,
                {{gridX, gridY, gridZ},
                 {blockX, blockY, blockZ},
                 sharedBytes,
                 arguments},
                device.memory, device.counters);
    } catch (const Fault &fault) {
      if (fault.kind == Fault::BadLaunch)
        throw;
      // A launch is asynchronous, so it is the next call that fails.
      device.fault = report(
          fault, kernel->name,
          fault.kind == Fault::BadAddress   ? CUDA_ERROR_ILLEGAL_ADDRESS
          : fault.kind == Fault::Misaligned ? CUDA_ERROR_MISALIGNED_ADDRESS
                                            : CUDA_ERROR_LAUNCH_FAILED);
    }
    return CUDA_SUCCESS;
  });
}
