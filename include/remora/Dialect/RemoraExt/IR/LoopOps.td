//===- LoopOps.td - Loops that may run in parallel ---------*- tablegen -*-===//

#ifndef REMORA_DIALECT_REMORAEXT_IR_LOOPOPS_TD
#define REMORA_DIALECT_REMORAEXT_IR_LOOPOPS_TD

class RemoraExt_CombiningOp<string mnemonic, list<Trait> effects = [RecursiveMemoryEffects]>
    : RemoraExt_Op<mnemonic, !listconcat(effects, [SameVariadicOperandSize])> {
  let results = (outs Variadic<AnyType>:$results);
  let regions = (region SizedRegion<1>:$combine);
  let hasVerifier = 1;
}

def RemoraExt_ReduceOp : RemoraExt_CombiningOp<"reduce"> {
  let summary = "Combines whole items with an associative operator";
  let description = [{
    `combine` takes the parts of a left item, then those of a right one. The items may
    be regrouped, and `seeds` is combined once, on the left. An operator that works
    element by element is a `linalg.reduce` instead.
  }];
  let arguments = (ins Variadic<AnyNon0RankedTensor>:$inputs, Variadic<AnyType>:$seeds);
  let assemblyFormat = [{
    `(` $inputs `)` `from` `(` $seeds `)` attr-dict
    `:` functional-type(operands, results) $combine
  }];
}

def RemoraExt_ScanOp : RemoraExt_CombiningOp<"scan"> {
  let summary = "The inclusive prefixes of items, under an associative operator";
  let description = [{
    The results have the shapes of `inits`. `accumulators` has the shapes of an item.
    The values of neither are used.
  }];
  let arguments = (ins Variadic<AnyNon0RankedTensor>:$inputs,
                       Variadic<AnyType>:$accumulators,
                       Variadic<AnyNon0RankedTensor>:$inits);
  let assemblyFormat = [{
    `(` $inputs `)` `using` `(` $accumulators `)` `into` `(` $inits `)` attr-dict
    `:` functional-type(operands, results) $combine
  }];
}

def RemoraExt_ScatterOp : RemoraExt_CombiningOp<"scatter",
    [RecursiveMemoryEffects, MemoryEffects<[MemWrite]>]> {
  let summary = "Combines items into those of other tensors, at given positions";
  let description = [{
    `combine` takes the old item and then the new, and is associative and commutative.
    A position that is out of range is an error.
  }];
  let arguments = (ins 1DTensorOf<[I64]>:$positions, Variadic<AnyNon0RankedTensor>:$inputs,
                       Variadic<AnyNon0RankedTensor>:$destinations);
  let assemblyFormat = [{
    `at` $positions `(` $inputs `)` `into` `(` $destinations `)` attr-dict
    `:` functional-type(operands, results) $combine
  }];
  let extraClassDeclaration = [{
    /// The error, of a position and a length.
    static constexpr ::llvm::StringLiteral outOfRangeMessage =
        "index {0} is out of range for an axis of length {1}";
  }];
}

def RemoraExt_FilterOp : RemoraExt_Op<"filter", [NoMemoryEffect]> {
  let summary = "The elements of vectors where a mask is set, and how many they are";
  let arguments = (ins 1DTensorOf<[I1]>:$mask, Variadic<1DTensorOf<[AnyType]>>:$inputs);
  let results = (outs Index:$count, Variadic<1DTensorOf<[AnyType]>>:$kept);
  let assemblyFormat = [{
    `(` $inputs `)` `by` $mask attr-dict `:` functional-type(operands, results)
  }];
  let hasVerifier = 1;
}

#endif // REMORA_DIALECT_REMORAEXT_IR_LOOPOPS_TD
