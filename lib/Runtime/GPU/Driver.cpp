//===- Driver.cpp - Loading a driver --------------------------------------===//

#include "Driver.h"
#include <dlfcn.h>

using namespace remora::runtime;

DriverLibrary::DriverLibrary(std::initializer_list<const char *> names) {
  for (const char *name : names)
    if ((handle = dlopen(name, RTLD_NOW | RTLD_LOCAL)))
      return;
  missing = *names.begin();
}

void *DriverLibrary::find(const char *symbol) {
  void *address = handle ? dlsym(handle, symbol) : nullptr;
  if (!address && missing.empty())
    missing = symbol;
  return address;
}
