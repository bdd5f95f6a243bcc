//===- Reporter.cpp - Errors, and the uses that led to them ---------------===//

#include "Reporter.h"

using namespace mlir;
using namespace remora::inference;

bool Reporter::isInLibrary(Location loc) const {
  auto position = loc->findInstanceOf<FileLineColLoc>();
  return position && position.getFilename() == libraryFile;
}

const Reporter::Use *Reporter::findUseOfLibrary(Location loc) const {
  if (isInLibrary(loc))
    for (const Use &use : llvm::reverse(uses))
      if (!isInLibrary(use.loc))
        return &use;
  return nullptr;
}

StringRef Reporter::findLibraryCall(Location loc) const {
  const Use *use = findUseOfLibrary(loc);
  return use ? use->name : "";
}

Location Reporter::findUserCall(Location loc) const {
  const Use *use = findUseOfLibrary(loc);
  return use ? use->loc : loc;
}

std::nullptr_t Reporter::error(Location loc, const Twine &message,
                               ArrayRef<std::string> notes, Topic topic) {
  hasFailed = true;
  if (mode == Mode::Silent || (mode == Mode::Trial && topic != Topic::Shapes))
    return nullptr;
  ArrayRef<Use> trail = uses;
  for (; isInLibrary(loc) && !trail.empty(); trail = trail.drop_back())
    loc = trail.back().loc;
  // The ops that one form becomes, such as a pattern's items, may fail alike.
  if (mode == Mode::Errors) {
    Report report{loc, trail.empty() ? loc : trail.front().loc, message.str()};
    if (std::exchange(lastError, report) == report)
      return nullptr;
  }

  InFlightDiagnostic diagnostic =
      mode == Mode::Trial ? emitWarning(loc, message) : emitError(loc, message);
  for (const std::string &note : notes)
    if (!note.empty())
      diagnostic.attachNote(loc) << note;

  if (openCall)
    diagnostic.attachNote(openCall->loc) << openCall->explain();

  // The innermost uses explain the types, and the outermost is the user's way
  // in.
  constexpr size_t mostUses = 4;
  size_t shown = 0;
  for (const Use &use : llvm::reverse(trail))
    if (mode == Mode::Errors && !use.name.empty() && use.loc != loc &&
        (++shown < mostUses || &use == trail.begin()))
      diagnostic.attachNote(use.loc) << "in this use of " << use.name;
  return nullptr;
}
