//===- Interrupts.h - Ctrl-C during a call ----------------------*- C++ -*-===//

#ifndef REMORA_PYTHON_INTERRUPTS_H
#define REMORA_PYTHON_INTERRUPTS_H

#include "remora/Runtime/Call.h"

namespace remora::python {

/// Tells `InterruptScope` which thread handles Python's signals.
void setMainThread(unsigned long identifier);

/// While this lives on the main thread, SIGINT interrupts `call`. Python's own
/// handler still gets the signal. Create it with the GIL held.
class InterruptScope {
public:
  explicit InterruptScope(runtime::Call &call);
  ~InterruptScope();

private:
  bool isActive;
};

} // namespace remora::python

#endif // REMORA_PYTHON_INTERRUPTS_H
