" Vim syntax file for Remora.

if exists('b:current_syntax')
  finish
endif
scriptencoding utf-8

syntax iskeyword 33,35-39,42-58,60-90,92,94-122,124,126,161-255
" A string may span lines.
syntax sync fromstart

" utils/generate_highlighting.py writes these lists.
syntax keyword remoraKeyword : :> Iλ Tλ all array at box cond define else field fn for frame i-app
syntax keyword remoraKeyword i-fn if import iλ let set t-app t-fn tλ unbox with λ
syntax keyword remoraType -> BF16 Bool C64 Char Complex F16 F32 Float Forall I16 I32 I8 Int Pi Sigma
syntax keyword remoraType U16 U32 U64 U8 Π Σ
syntax match remoraType /→/
syntax match remoraType /∀/
syntax keyword remoraFunction != * *. + +. - -. / /. < <= = > >= abs acos acosh add1 all? and any?
syntax keyword remoraFunction append arg argmax argmin asin asinh assert atan atan2 atanh behead
syntax keyword remoraFunction bf16 bit-and bit-count bit-not bit-or bit-xor broadcast c64 cbrt
syntax keyword remoraFunction ceiling char cholesky clamp complex conj copysign cos cosh count
syntax keyword remoraFunction curtail det diagonal div dot drop eigh einsum erf erfc exp exp2 expm1
syntax keyword remoraFunction expt eye f16 f32 fft fill filter finite? flatten float floor fma fold
syntax keyword remoraFunction fst grade head histogram hypot i16 i32 i8 id ifft im imap index int
syntax keyword remoraFunction inverse invert iota iota* iota/s iota/v iota/w iota0 iscan iterate
syntax keyword remoraFunction length lgamma linspace log log10 log1p log2 matmul max maximum mean
syntax keyword remoraFunction median min minimum mod nan? neg norm not omega or ordinal outer pad pi
syntax keyword remoraFunction product qr quantile random random-normal range ravel re read-nums
syntax keyword remoraFunction reduce reduce/0 reduce/L0 reshape reshape/s reverse rotate round scan
syntax keyword remoraFunction scatter search-sorted select shape shape-of shl shr signum sin sinh
syntax keyword remoraFunction solve sort sort-by sqrt square std sub1 sum tail take tan tanh
syntax keyword remoraFunction transpose u16 u32 u64 u8 under unique variance while windows ω
" End of the lists.

syntax keyword remoraKeyword define nextgroup=remoraDefinition,remoraHeader skipwhite
syntax match remoraDefinition /\k\+/ contained
syntax match remoraHeader /(/ contained nextgroup=remoraDefinition
syntax match remoraKeyword /\<\~\ze(/
syntax match remoraVariable /\<[$@&*][[:lower:][:upper:]_]\k*/

let s:real = '%(%(\d+\.?\d*|\.\d+)%([eE][-+]?\d+)?|inf|nan)'
execute 'syntax match remoraNumber /\v<[-+]?%(0[xX]\x+|0[bB][01]+|'
      \ . s:real . '%([-+]' . s:real . 'i|[fn]@1<!i)?)>/'
syntax keyword remoraBoolean #t #f
syntax match remoraCharacter /\<#\\.\k*/
syntax region remoraString start=/"/ end=/"/ contains=remoraEscape
syntax match remoraEscape /\\\%(u{\x\+}\|.\)/ contained
syntax match remoraComment /;.*/ contains=@Spell

highlight default link remoraKeyword Keyword
highlight default link remoraType Type
highlight default link remoraFunction Function
highlight default link remoraDefinition Define
highlight default link remoraVariable Special
highlight default link remoraNumber Number
highlight default link remoraBoolean Boolean
highlight default link remoraCharacter Character
highlight default link remoraString String
highlight default link remoraEscape SpecialChar
highlight default link remoraComment Comment

let b:current_syntax = 'remora'
