//===- api.c - The C API, from C ------------------------------------------===//

// Reflowing would break the CHECK lines.
// clang-format off

#include "mlir-c/Pass.h"
#include "remora-c/Compiler.h"
#include "remora-c/Dialect.h"

static void printText(MlirStringRef text, void *out) {
  fwrite(text.data, 1, text.length, out);
}

static void lowerThroughMLIR(void) {
  // CHECK: remora
  printText(mlirDialectHandleGetNamespace(mlirGetDialectHandle__remora__()), stdout);
  MlirDialectRegistry registry = mlirDialectRegistryCreate();
  remoraRegisterDialects(registry);
  remoraRegisterPasses();
  MlirContext context = mlirContextCreateWithRegistry(registry, false);
  MlirModule module = mlirModuleCreateParse(
      context, mlirStringRefCreateFromCString(
          "func.func @root(%x: tensor<4xf32>) -> tensor<4xf32> {\n"
          "  %a = remora.from_tensor %x : (tensor<4xf32>) -> !remora.unknown\n"
          "  %f = remora.primitive \"sqrt\" [] : !remora.unknown\n"
          "  %s = remora.apply %f(%a)\n"
          "    : (!remora.unknown, !remora.unknown) -> !remora.unknown\n"
          "  %g = remora.ref @library.square : !remora.unknown\n"
          "  %r = remora.apply %g(%s)\n"
          "    : (!remora.unknown, !remora.unknown) -> !remora.unknown\n"
          "  %t = remora.to_tensor %r : (!remora.unknown) -> tensor<4xf32>\n"
          "  return %t : tensor<4xf32>\n"
          "}"));
  MlirPassManager passes = mlirPassManagerCreate(context);
  mlirParsePassPipeline(mlirPassManagerGetAsOpPassManager(passes),
                        mlirStringRefCreateFromCString("builtin.module(remora-to-linalg)"),
                        printText, stdout);
  mlirPassManagerRunOnOp(passes, mlirModuleGetOperation(module));
  // CHECK: linalg.generic
  // CHECK: math.sqrt
  // CHECK: arith.mulf
  mlirOperationPrint(mlirModuleGetOperation(module), printText, stdout);
  mlirPassManagerDestroy(passes);
  mlirModuleDestroy(module);
  mlirContextDestroy(context);
  mlirDialectRegistryDestroy(registry);
}

static RemoraValue *call(RemoraContext *context, RemoraProgram *program,
                         const char *name, RemoraValue *argument) {
  RemoraValue *result = NULL;
  RemoraStatus status = remoraProgramCall(context, program, name, 1, &argument, &result);
  printf("%s: status %d %s", name, status, remoraContextGetMessage(context));
  if (result)
    remoraValuePrint(result, stdout);
  return result;
}

static void compileAndCall(void) {
  RemoraContext *context = remoraContextCreate();
  RemoraProgram *program = NULL;
  // CHECK: status 1 bad.remora:1:1: error: {{.*}}[2]{{.*}}[3]
  RemoraStatus status =
      remoraProgramCompile(context, "bad.remora", "(+ [1 2] [1 2 3])", &program);
  printf("status %d %s", status, remoraContextGetMessage(context));

  remoraProgramCompile(context, "p.remora",
                       "(define (split (v 1)) {(n (length v)) (big (filter (> v 1) v))})\n"
                       "(define (tenth (v 1)) (index v 9))",
                       &program);
  // CHECK: 2 definitions, the last tenth
  printf("%d definitions, the last %s\n", (int)remoraProgramGetDefinitionCount(program),
         remoraProgramGetDefinitionName(program, 1));
  const int32_t atoms[] = {1, 2, 3, 4, 0, 1};
  const int64_t shape[] = {2, 3}, negative[] = {-1};
  RemoraValue *matrix = remoraValueBorrowArray(RemoraAtomI32, 2, shape, atoms);
  // CHECK: a negative extent is refused
  if (!remoraValueBorrowArray(RemoraAtomI32, 1, negative, atoms))
    puts("a negative extent is refused");

  // CHECK: tenth: status 1 p.remora:2:23: error: {{.*}}9
  call(context, program, "tenth", matrix);
  // CHECK: none: status 1 error: there is no definition of none
  call(context, program, "none", matrix);
  // CHECK: split: status 0 [{(n 3) (big (box [2 3]))} {(n 3) (big (box [4]))}]
  RemoraValue *result = call(context, program, "split", matrix);
  remoraValueDestroy(matrix);
  remoraProgramDestroy(program);
  remoraContextDestroy(context);

  // A result outlives everything that made it.
  // CHECK: big holds 2 boxes, and the second starts with 4
  const RemoraValue *boxes = remoraValueGetChild(result, 1);
  printf("%s holds %d boxes, and the second starts with %d\n",
         remoraValueGetFieldName(result, 1), (int)remoraValueGetChildCount(boxes),
         *(const int32_t *)remoraValueGetData(remoraValueGetChild(boxes, 1)));
  remoraValueDestroy(result);
}

int main(void) {
  lowerThroughMLIR();
  compileAndCall();
  return 0;
}
