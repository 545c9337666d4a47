if exists('b:current_syntax')
  finish
endif
scriptencoding utf-8

syntax keyword ddsaDeclaration system import const enum var states initial final
syntax keyword ddsaDeclaration def action witness property invariant nextgroup=ddsaDeclared skipwhite
syntax keyword ddsaClause clears writes when in
syntax keyword ddsaConditional if then else
syntax keyword ddsaTemporal F G X WX U R W
syntax keyword ddsaConstant true false any none last
syntax keyword ddsaReserved assume let for forall exists as
syntax keyword ddsaType int rat real bool string formula
syntax keyword ddsaFunction floor ceil tokens

syntax match ddsaOperator "[-+*/%=!<>↔→∨∧¬≠≤≥−]\|&&\|||\|\.\."
syntax match ddsaClause "\<silent\ze\s*:"
syntax match ddsaTemporal "[◇◊□○]"
syntax match ddsaConstant "[⊤⊥]"
syntax match ddsaNumber "\<\d\+\%(\.\d\+\)\="

syntax region ddsaString start=+"+ end=+"+ contains=ddsaEscape oneline
syntax region ddsaString start=+[“”„]+ end=+["“”]+ contains=ddsaEscape oneline
syntax match ddsaEscape +\\["“”\\]+ contained

let s:quoted = '`\%([^`\\]\|\\.\)*`'
let s:name = '\%(\<\K\k*\|' . s:quoted . '\)'
execute 'syntax match ddsaQuoted "' . s:quoted . '"'
execute 'syntax match ddsaWritten "' . s:name . '[''′’]"'
execute 'syntax match ddsaStep "<' . s:name . '>\|\[' . s:name . '\]\|⟨' . s:name . '⟩"'
execute 'syntax match ddsaDeclared "' . s:name . '" contained'

syntax match ddsaComment "//.*" contains=@Spell
syntax match ddsaDocComment "////\@!.*" contains=@Spell

highlight default link ddsaDeclaration Keyword
highlight default link ddsaClause Keyword
highlight default link ddsaConditional Conditional
highlight default link ddsaTemporal Keyword
highlight default link ddsaConstant Constant
highlight default link ddsaReserved Error
highlight default link ddsaType Type
highlight default link ddsaFunction Function
highlight default link ddsaOperator Operator
highlight default link ddsaNumber Number
highlight default link ddsaString String
highlight default link ddsaEscape SpecialChar
highlight default link ddsaWritten Special
highlight default link ddsaStep Function
highlight default link ddsaDeclared Function
highlight default link ddsaComment Comment
highlight default link ddsaDocComment SpecialComment

let b:current_syntax = 'ddsa'
