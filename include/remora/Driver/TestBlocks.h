//===- TestBlocks.h - The tests in a program's comments ---------*- C++ -*-===//

#ifndef REMORA_DRIVER_TESTBLOCKS_H
#define REMORA_DRIVER_TESTBLOCKS_H

#include "remora/Driver/Arguments.h"

namespace remora {

/// An `input` or an `output`.
struct TestValues {
  /// A file in Futhark's data format, or else each value in the native syntax:
  /// an expression for an input, and as it prints for an output.
  std::string path;
  std::vector<std::string> texts;
};

/// One run of one entry.
struct TestCase {
  /// "file:line:col".
  std::string site;
  std::string entry;
  std::vector<std::string> tags, modes;
  TestValues input;
  std::optional<TestValues> output;
  /// A regular expression, if the run must fail.
  std::optional<std::string> error;
};

runtime::Expected<std::vector<TestCase>> readTestCases(const Source &source);

struct TestOptions {
  CompileOptions compile;
  int threads = 0;
  /// How far a float may be from the one expected, relative to that.
  double tolerance = 0.002;
};

/// Says what went wrong, if anything did.
std::optional<std::string> runTestCase(const Source &source,
                                       const TestCase &test,
                                       const TestOptions &options);

} // namespace remora

#endif // REMORA_DRIVER_TESTBLOCKS_H
