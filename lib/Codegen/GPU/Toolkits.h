//===- Toolkits.h - Finding CUDA and ROCm -----------------------*- C++ -*-===//

#ifndef REMORA_CODEGEN_GPU_TOOLKITS_H
#define REMORA_CODEGEN_GPU_TOOLKITS_H

#include <string>

namespace remora::offload {

/// A folder laid out as MLIR's serializers expect a vendor's toolkit to be.
class Toolkit {
public:
  static Toolkit findCUDA();
  static Toolkit findROCm();
  Toolkit(const Toolkit &) = delete;
  ~Toolkit();

  std::string root;
  /// What to install, if there is no toolkit.
  std::string problem;

private:
  Toolkit(std::string root, std::string problem, bool isTemporary = false)
      : root(std::move(root)), problem(std::move(problem)),
        isTemporary(isTemporary) {}

  bool isTemporary;
};

} // namespace remora::offload

#endif // REMORA_CODEGEN_GPU_TOOLKITS_H
