syntax iskeyword @,48-57,_,'
syntax keyword coreKeyword let letrec in case of Pack
syntax match coreType /\<[[:upper:]]\k*\|^\k\+\ze\%(\k\|[* ]\)*::=/
syntax match coreDefinition /^\k\+\ze\(\s\+\k\+\)*\s*=/
syntax match coreNumber /\<\d\+\>/
syntax match coreString /"\([^"\\]\|\\.\)*"/
syntax match coreComment /\(--\|#\|\(^\|;\)\s*\zs||\).*/

highlight default link coreKeyword Keyword
highlight default link coreType Type
highlight default link coreDefinition Function
highlight default link coreNumber Number
highlight default link coreString String
highlight default link coreComment Comment

let b:current_syntax = "core"
