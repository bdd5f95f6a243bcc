# cmake -DOUTPUT=FILE.cpp -DFUNCTION=NAME -DINPUTS=FILE;... -P EmbedText.cmake
# Writes a C++ function that returns the text of the files, one after another.

set(text "")
foreach(input ${INPUTS})
  file(READ "${input}" contents)
  string(APPEND text "R\"embedded(${contents}\n)embedded\"\n")
endforeach()
file(WRITE "${OUTPUT}"
  "namespace remora::frontend {\nconst char *${FUNCTION}() { return\n${text}; }\n}\n")
