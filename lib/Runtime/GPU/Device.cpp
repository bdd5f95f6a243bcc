//===- Device.cpp - Objects on a device, and launches ---------------------===//

#include "../Objects.h"
#include "Driver.h"
#include "remora/Runtime/GPU.h"
#include <cstdlib>
#include <map>
#include <utility>
#include <vector>

using namespace remora::runtime;

namespace {

/// One vendor's first device. Every use holds `deviceMutex`.
class Device {
public:
  explicit Device(std::unique_ptr<Driver> driver) : driver(std::move(driver)) {}

  MaybeError check(Driver::Status status) const {
    return status
               ? MaybeError({"", "the GPU failed: " + driver->describe(status)})
               : std::nullopt;
  }

  Expected<DeviceAddress> allocate(size_t bytes);
  /// Keeps some memory for reuse, because freeing it waits for the device.
  void release(DeviceAddress address, size_t bytes);
  MaybeError releaseSpares();
  Expected<void *> findKernel(std::string_view image, const char *name);

  const std::unique_ptr<Driver> driver;
  /// A failure while releasing memory, for the next call to report.
  MaybeError deferred;

private:
  struct Module {
    void *handle = nullptr;
    std::map<std::string, void *, std::less<>> kernels;
  };

  std::multimap<size_t, DeviceAddress> spares;
  size_t spareBytes = 0;
  /// By content, since the address of an image is reused once its code is
  /// freed.
  std::map<std::string, Module, std::less<>> modules;
};

std::recursive_mutex deviceMutex;

struct DeviceCopy final : Mirror {
  DeviceCopy(Device &device, DeviceAddress address, size_t bytes)
      : device(device), address(address), bytes(bytes) {}
  ~DeviceCopy() override {
    std::lock_guard lock(deviceMutex);
    device.release(address, bytes);
  }

  Device &device;
  DeviceAddress address;
  size_t bytes;
  /// Whether a kernel wrote it, and the host has not fetched it.
  bool isNewer = false;
};

} // namespace

Expected<DeviceAddress> Device::allocate(size_t bytes) {
  if (auto spare = spares.find(bytes); spare != spares.end()) {
    spareBytes -= bytes;
    return spares.extract(spare).mapped();
  }
  DeviceAddress address = 0;
  Driver::Status status = driver->allocate(address, bytes);
  if (driver->isOutOfMemory(status)) {
    if (MaybeError error = releaseSpares())
      return *error;
    status = driver->allocate(address, bytes);
  }
  if (driver->isOutOfMemory(status))
    return Error{"", "out of GPU memory: an array needs " +
                         std::to_string(bytes) + " bytes"};
  if (MaybeError error = check(status))
    return *error;
  return address;
}

void Device::release(DeviceAddress address, size_t bytes) {
  constexpr size_t mostSpareBytes = size_t(1) << 30, mostSpares = 256;
  spares.emplace(bytes, address);
  spareBytes += bytes;
  if ((spareBytes > mostSpareBytes || spares.size() > mostSpares) && !deferred)
    deferred = releaseSpares();
}

MaybeError Device::releaseSpares() {
  Driver::Status status = driver->makeCurrent();
  for (auto [bytes, address] : std::exchange(spares, {}))
    status = status ? status : driver->release(address);
  spareBytes = 0;
  return check(status);
}

Expected<void *> Device::findKernel(std::string_view image, const char *name) {
  auto found = modules.find(image);
  if (found == modules.end())
    found = modules.emplace(image, Module()).first;
  Module &module = found->second;
  Driver::Status status =
      module.handle ? 0
                    : driver->loadModule(module.handle, found->first.c_str());
  void *&kernel = module.kernels[name];
  if (!status && !kernel)
    status = driver->findKernel(kernel, module.handle, name);
  if (MaybeError error = check(status))
    return *error;
  return kernel;
}

/// Opens the device when it is first needed, and makes it this thread's.
static Expected<Device *> useDevice(GPUVendor vendor) {
  // Never destroyed: results may be freed after `main`.
  static Device *devices[2];
  Device *&device = devices[int(vendor)];
  if (!device) {
    DriverOrError driver = vendor == GPUVendor::CUDA ? openCUDA() : openHIP();
    if (!driver)
      return driver.getError();
    device = new Device(std::move(*driver));
    std::atexit([] {
      std::lock_guard lock(deviceMutex);
      for (Device *opened : devices)
        if (opened)
          opened->deferred = opened->releaseSpares();
    });
  }
  if (MaybeError error = std::exchange(device->deferred, std::nullopt))
    return *error;
  if (MaybeError error = device->check(device->driver->makeCurrent()))
    return *error;
  return device;
}

/// The device's copy of `object`. One that is made here gets the host's
/// contents, unless `isOutput`. An empty object has none, and the address 0.
static Expected<DeviceAddress> place(Device &device, int64_t word,
                                     bool isOutput) {
  auto *object =
      static_cast<Object *>(reinterpret_cast<RemoraRtObject *>(word));
  if (!object || !object->bytes)
    return DeviceAddress(0);
  if (!object->mirror) {
    // A kernel updates a byte atomically through the word that holds it.
    size_t bytes = (object->bytes + 3) / 4 * 4;
    Expected<DeviceAddress> address = device.allocate(bytes);
    if (!address)
      return address;
    auto copy = std::make_unique<DeviceCopy>(device, *address, bytes);
    copy->isNewer = isOutput;
    if (MaybeError error = device.check(
            isOutput
                ? 0
                : device.driver->copyIn(*address, object->data, object->bytes)))
      return *error;
    object->mirror = std::move(copy);
  }
  return static_cast<DeviceCopy &>(*object->mirror).address;
}

static MaybeError launchKernel(GPUVendor vendor, std::string_view image,
                               const char *name, int64_t blocks,
                               int32_t threads, std::string_view kinds,
                               const int64_t *words) {
  std::lock_guard lock(deviceMutex);
  Expected<Device *> opened = useDevice(vendor);
  if (!opened)
    return opened.getError();
  Device &device = **opened;
  Driver &driver = *device.driver;

  std::vector<uint64_t> parameters;
  for (char kind : kinds) {
    int64_t word = *words++;
    if (kind == 's') {
      parameters.push_back(word);
      continue;
    }
    Expected<DeviceAddress> address = place(device, word, kind != 'r');
    Expected<DeviceAddress> source =
        kind == 'c' ? place(device, *words++, false) : address;
    if (!address || !source)
      return (address ? source : address).getError();
    parameters.push_back(*address);
    size_t bytes =
        *address ? reinterpret_cast<RemoraRtObject *>(word)->bytes : 0;
    if (bytes && (kind == 'z' || kind == 'c'))
      if (MaybeError error = device.check(
              kind == 'z' ? driver.zero(*address, bytes)
                          : driver.copyWithin(*address, *source, bytes)))
        return error;
  }
  if (blocks <= 0)
    return std::nullopt;
  Expected<void *> kernel = device.findKernel(image, name);
  if (!kernel)
    return kernel.getError();
  constexpr int64_t blocksPerMultiprocessor = 32;
  blocks = std::min(blocks, blocksPerMultiprocessor * driver.multiprocessors);
  return device.check(driver.launch(*kernel, blocks, threads, parameters));
}

void remoraRtLaunch(RemoraRtContext *context, int32_t vendor, const char *image,
                    int64_t imageBytes, const char *name, int64_t blocks,
                    int32_t threads, const char *kinds, const int64_t *words,
                    const char *site) {
  if (MaybeError error =
          launchKernel(GPUVendor(vendor), {image, size_t(imageBytes)}, name,
                       blocks, threads, kinds, words))
    failCall(context, site, error->message);
}

void remoraRtFetch(RemoraRtContext *context, RemoraRtObject *fetched,
                   const char *site) {
  std::lock_guard lock(deviceMutex);
  auto *object = static_cast<Object *>(fetched);
  auto *copy =
      object ? static_cast<DeviceCopy *>(object->mirror.get()) : nullptr;
  if (!copy || !copy->isNewer)
    return;
  Driver &driver = *copy->device.driver;
  Driver::Status status = driver.makeCurrent();
  if (!status && object->bytes)
    status = driver.copyOut(object->data, copy->address, object->bytes);
  copy->isNewer = status;
  if (MaybeError error = copy->device.check(status))
    failCall(context, site, error->message);
}

Expected<std::string>
remora::runtime::findDeviceArchitecture(GPUVendor vendor) {
  std::lock_guard lock(deviceMutex);
  Expected<Device *> device = useDevice(vendor);
  if (!device)
    return device.getError();
  return (*device)->driver->architecture;
}
