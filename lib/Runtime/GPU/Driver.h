//===- Driver.h - One interface to CUDA and HIP -----------------*- C++ -*-===//

#ifndef REMORA_RUNTIME_GPU_DRIVER_H
#define REMORA_RUNTIME_GPU_DRIVER_H

#include "remora/Support/Error.h"
#include <cstdint>
#include <memory>
#include <span>

namespace remora::runtime {

using DeviceAddress = uint64_t;

/// A driver that is loaded and has a device. All work goes to the default
/// stream, in order. Each function returns the driver's status, 0 for success.
class Driver {
public:
  using Status = int;
  virtual ~Driver() = default;

  /// Must precede other calls on each thread.
  virtual Status makeCurrent() = 0;
  virtual Status allocate(DeviceAddress &address, size_t bytes) = 0;
  virtual Status release(DeviceAddress address) = 0;
  virtual Status copyIn(DeviceAddress to, const void *from, size_t bytes) = 0;
  virtual Status copyOut(void *to, DeviceAddress from, size_t bytes) = 0;
  virtual Status copyWithin(DeviceAddress to, DeviceAddress from,
                            size_t bytes) = 0;
  virtual Status zero(DeviceAddress to, size_t bytes) = 0;
  virtual Status loadModule(void *&module, const void *image) = 0;
  virtual Status findKernel(void *&kernel, void *module, const char *name) = 0;
  virtual Status launch(void *kernel, unsigned blocks, unsigned threads,
                        std::span<uint64_t> parameters) = 0;

  virtual bool isOutOfMemory(Status status) const = 0;
  virtual std::string describe(Status status) const = 0;

  std::string architecture;
  int multiprocessors = 0;
};

using DriverOrError = Expected<std::unique_ptr<Driver>>;
DriverOrError openCUDA();
DriverOrError openHIP();

/// A shared library that stays loaded for the life of the process.
class DriverLibrary {
public:
  /// Loads the first of `names` that there is.
  explicit DriverLibrary(std::initializer_list<const char *> names);
  void *find(const char *symbol);

  /// What could not be found, the library or one of its functions; else empty.
  std::string missing;

private:
  void *handle = nullptr;
};

} // namespace remora::runtime

/// Declares a member that points to the driver's function `NAME`, with the type
/// and the versioned symbol that the driver's header gives that name.
#define REMORA_DRIVER_FUNCTION(NAME) REMORA_DRIVER_SYMBOL(NAME)
#define REMORA_DRIVER_SYMBOL(SYMBOL)                                           \
  decltype(&::SYMBOL) SYMBOL =                                                 \
      reinterpret_cast<decltype(&::SYMBOL)>(library.find(#SYMBOL))

#endif // REMORA_RUNTIME_GPU_DRIVER_H
