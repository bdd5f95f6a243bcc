//===- HIP.cpp - The HIP runtime ------------------------------------------===//

#include "Driver.h"

using namespace remora::runtime;

#ifdef REMORA_HAS_HIP
#include <hip/hip_runtime_api.h>
#include <hip/hip_version.h>

namespace {
class HIPDriver final : public Driver {
public:
  MaybeError open() {
    if (!library.missing.empty())
      return Error{"", "ROCm is not installed (" + library.missing +
                           " was not found)"};
    int count = 0;
    hipDeviceProp_t properties;
    hipError_t status = hipGetDeviceCount(&count);
    if (!status)
      status =
          count ? hipGetDeviceProperties(&properties, 0) : hipErrorNoDevice;
    if (status)
      return Error{"", "no AMD GPU can be used: " + describe(status)};
    // The name goes on with target features, as in gfx90a:xnack-.
    architecture = properties.gcnArchName;
    architecture.resize(std::min(architecture.find(':'), architecture.size()));
    multiprocessors = properties.multiProcessorCount;
    return std::nullopt;
  }

  Status makeCurrent() override { return hipSetDevice(0); }
  Status allocate(DeviceAddress &address, size_t bytes) override {
    void *pointer = nullptr;
    Status status = hipMalloc(&pointer, bytes);
    address = reinterpret_cast<DeviceAddress>(pointer);
    return status;
  }
  Status release(DeviceAddress address) override {
    return hipFree(toPointer(address));
  }
  Status copyIn(DeviceAddress to, const void *from, size_t bytes) override {
    return hipMemcpy(toPointer(to), from, bytes, hipMemcpyHostToDevice);
  }
  Status copyOut(void *to, DeviceAddress from, size_t bytes) override {
    return hipMemcpy(to, toPointer(from), bytes, hipMemcpyDeviceToHost);
  }
  Status copyWithin(DeviceAddress to, DeviceAddress from,
                    size_t bytes) override {
    return hipMemcpy(toPointer(to), toPointer(from), bytes,
                     hipMemcpyDeviceToDevice);
  }
  Status zero(DeviceAddress to, size_t bytes) override {
    return hipMemset(toPointer(to), 0, bytes);
  }
  Status loadModule(void *&module, const void *image) override {
    hipModule_t loaded = nullptr;
    Status status = hipModuleLoadData(&loaded, image);
    module = loaded;
    return status;
  }
  Status findKernel(void *&kernel, void *module, const char *name) override {
    hipFunction_t found = nullptr;
    Status status =
        hipModuleGetFunction(&found, static_cast<hipModule_t>(module), name);
    kernel = found;
    return status;
  }
  Status launch(void *kernel, unsigned blocks, unsigned threads,
                std::span<uint64_t> parameters) override {
    // HIP's header says that `kernelParams` is not implemented, and to use
    // this.
    size_t bytes = parameters.size_bytes();
    void *extra[] = {HIP_LAUNCH_PARAM_BUFFER_POINTER, parameters.data(),
                     HIP_LAUNCH_PARAM_BUFFER_SIZE, &bytes,
                     HIP_LAUNCH_PARAM_END};
    return hipModuleLaunchKernel(static_cast<hipFunction_t>(kernel), blocks, 1,
                                 1, threads, 1, 1, 0, nullptr, nullptr, extra);
  }

  bool isOutOfMemory(Status status) const override {
    return status == hipErrorOutOfMemory;
  }
  std::string describe(Status status) const override {
    return hipGetErrorString(hipError_t(status));
  }

private:
  static void *toPointer(DeviceAddress address) {
    return reinterpret_cast<void *>(address);
  }

  // hipDeviceProp_t changes between major versions, so the header's is
  // preferred.
  std::string versionedName =
      "libamdhip64.so." + std::to_string(HIP_VERSION_MAJOR);
  DriverLibrary library{versionedName.c_str(), "libamdhip64.so"};
  REMORA_DRIVER_FUNCTION(hipGetErrorString);
  REMORA_DRIVER_FUNCTION(hipGetDeviceCount);
  REMORA_DRIVER_FUNCTION(hipGetDeviceProperties);
  REMORA_DRIVER_FUNCTION(hipSetDevice);
  REMORA_DRIVER_FUNCTION(hipFree);
  REMORA_DRIVER_FUNCTION(hipMemcpy);
  REMORA_DRIVER_FUNCTION(hipMemset);
  REMORA_DRIVER_FUNCTION(hipModuleLoadData);
  REMORA_DRIVER_FUNCTION(hipModuleGetFunction);
  REMORA_DRIVER_FUNCTION(hipModuleLaunchKernel);
  // The header overloads this one with a template.
  using Allocator = hipError_t (*)(void **, size_t);
  Allocator hipMalloc = reinterpret_cast<decltype(Allocator(&::hipMalloc))>(
      library.find("hipMalloc"));
};
} // namespace

DriverOrError remora::runtime::openHIP() {
  auto driver = std::make_unique<HIPDriver>();
  if (MaybeError error = driver->open())
    return *error;
  return std::unique_ptr<Driver>(std::move(driver));
}
#else
DriverOrError remora::runtime::openHIP() {
  return Error{"", "this Remora was built without HIP; install HIP's headers "
                   "and build it again"};
}
#endif
