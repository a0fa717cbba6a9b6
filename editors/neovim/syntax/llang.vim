syntax keyword llangKeyword let fun if switch end
syntax match llangKeyword /\<else\>\ze\s*\({\|if\>\)\|\<\(import\|infix[lr]\)\>\ze\s*"/
syntax match llangKeyword /\<type\>\ze\s\+\k\+\s*==\@!/
syntax match llangType /\<[[:upper:]]\k*/
syntax match llangFunction /\(\<fun\s\+\)\@<=\k\+/
syntax match llangNumber /\<\d\+\(\.\d*\)\=\([eE][-+]\=\d\+\)\=/
syntax region llangString start=/"/ skip=/\\[\\"]/ end=/"/ oneline contains=llangEscape,llangSplice
syntax match llangEscape /\\\\/ contained transparent contains=NONE
syntax region llangSplice matchgroup=Special start=/\\(/ end=/)/ oneline contained contains=llangString,llangNested
syntax region llangNested start=/(/ end=/)/ oneline contained contains=llangString,llangNested
syntax match llangComment "//.*\|\%^#!.*"

highlight default link llangKeyword Keyword
highlight default link llangType Type
highlight default link llangFunction Function
highlight default link llangNumber Number
highlight default link llangString String
highlight default link llangComment Comment

let b:current_syntax = "llang"
