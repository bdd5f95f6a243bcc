//===- CUDA.cpp - The CUDA driver API -------------------------------------===//

#include "Driver.h"

using namespace remora::runtime;

#ifdef REMORA_HAS_CUDA
#include <cuda.h>
#include <vector>

namespace {
class CUDADriver final : public Driver {
public:
  MaybeError open() {
    if (!library.missing.empty())
      return Error{"", "no NVIDIA driver is installed (" + library.missing +
                           " was not found)"};
    CUdevice device = 0;
    int major = 0, minor = 0;
    CUresult status = cuInit(0);
    if (!status)
      status = cuDeviceGet(&device, 0);
    for (auto [value, attribute] :
         {std::pair{&major, CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR},
          {&minor, CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR},
          {&multiprocessors, CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT}})
      if (!status)
        status = cuDeviceGetAttribute(value, attribute, device);
    if (!status)
      status = cuDevicePrimaryCtxRetain(&context, device);
    if (status)
      return Error{"", "no NVIDIA GPU can be used: " + describe(status)};
    architecture = "sm_" + std::to_string(10 * major + minor);
    return std::nullopt;
  }

  Status makeCurrent() override { return cuCtxSetCurrent(context); }
  Status allocate(DeviceAddress &address, size_t bytes) override {
    CUdeviceptr pointer = 0;
    Status status = cuMemAlloc(&pointer, bytes);
    address = pointer;
    return status;
  }
  Status release(DeviceAddress address) override { return cuMemFree(address); }
  Status copyIn(DeviceAddress to, const void *from, size_t bytes) override {
    return cuMemcpyHtoD(to, from, bytes);
  }
  Status copyOut(void *to, DeviceAddress from, size_t bytes) override {
    return cuMemcpyDtoH(to, from, bytes);
  }
  Status copyWithin(DeviceAddress to, DeviceAddress from,
                    size_t bytes) override {
    return cuMemcpyDtoD(to, from, bytes);
  }
  Status zero(DeviceAddress to, size_t bytes) override {
    return cuMemsetD8(to, 0, bytes);
  }
  Status loadModule(void *&module, const void *image) override {
    CUmodule loaded = nullptr;
    Status status = cuModuleLoadData(&loaded, image);
    module = loaded;
    return status;
  }
  Status findKernel(void *&kernel, void *module, const char *name) override {
    CUfunction found = nullptr;
    Status status =
        cuModuleGetFunction(&found, static_cast<CUmodule>(module), name);
    kernel = found;
    return status;
  }
  Status launch(void *kernel, unsigned blocks, unsigned threads,
                std::span<uint64_t> parameters) override {
    std::vector<void *> pointers;
    for (uint64_t &parameter : parameters)
      pointers.push_back(&parameter);
    return cuLaunchKernel(static_cast<CUfunction>(kernel), blocks, 1, 1,
                          threads, 1, 1, 0, nullptr, pointers.data(), nullptr);
  }

  bool isOutOfMemory(Status status) const override {
    return status == CUDA_ERROR_OUT_OF_MEMORY;
  }
  std::string describe(Status status) const override {
    const char *text = nullptr;
    return cuGetErrorString(CUresult(status), &text)
               ? "CUDA error " + std::to_string(status)
               : text;
  }

private:
  CUcontext context = nullptr;
  DriverLibrary library{"libcuda.so.1"};
  REMORA_DRIVER_FUNCTION(cuInit);
  REMORA_DRIVER_FUNCTION(cuGetErrorString);
  REMORA_DRIVER_FUNCTION(cuDeviceGet);
  REMORA_DRIVER_FUNCTION(cuDeviceGetAttribute);
  REMORA_DRIVER_FUNCTION(cuDevicePrimaryCtxRetain);
  REMORA_DRIVER_FUNCTION(cuCtxSetCurrent);
  REMORA_DRIVER_FUNCTION(cuMemAlloc);
  REMORA_DRIVER_FUNCTION(cuMemFree);
  REMORA_DRIVER_FUNCTION(cuMemcpyHtoD);
  REMORA_DRIVER_FUNCTION(cuMemcpyDtoH);
  REMORA_DRIVER_FUNCTION(cuMemcpyDtoD);
  REMORA_DRIVER_FUNCTION(cuMemsetD8);
  REMORA_DRIVER_FUNCTION(cuModuleLoadData);
  REMORA_DRIVER_FUNCTION(cuModuleGetFunction);
  REMORA_DRIVER_FUNCTION(cuLaunchKernel);
};
} // namespace

DriverOrError remora::runtime::openCUDA() {
  auto driver = std::make_unique<CUDADriver>();
  if (MaybeError error = driver->open())
    return *error;
  return std::unique_ptr<Driver>(std::move(driver));
}
#else
DriverOrError remora::runtime::openCUDA() {
  return Error{"", "this Remora was built without CUDA; install the CUDA "
                   "toolkit and build it again"};
}
#endif
