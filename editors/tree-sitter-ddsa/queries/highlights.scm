; The captures have colours in both Neovim and Helix. Where two patterns match, the later one wins.

[
  "system" "import" "const" "enum" "def" "var" "states" "initial" "final" "action"
  "witness" "property" "invariant" "silent" "clears" "writes" "when" "if" "then" "else"
] @keyword

["in" "F" "G" "X" "WX" "U" "R" "W" "◇" "◊" "□" "○"] @keyword.operator

; Words that are kept for later.
((name) @keyword
  (#any-of? @keyword "assume" "let" "for" "forall" "exists" "as"))

[
  "<->" "->" "||" "&&" "!" "=" "==" "!=" "<" "<=" ">" ">=" "+" "-" "*" "/" "%" ".." "'"
  "↔" "→" "∨" "∧" "¬" "≠" "≤" "≥" "−" "′" "’"
] @operator

["(" ")" "[" "]" "{" "}" "⟨" "⟩"] @punctuation.bracket
(step ["<" ">"] @punctuation.bracket)
["," ":" "."] @punctuation.delimiter

["any" "none" (boolean) (last)] @constant.builtin
(number) @constant.numeric
(string) @string
(comment) @comment
(doc_comment) @comment.documentation

(system name: (name) @type)
(library (name) @string.special)
(const name: (name) @constant)
(enum name: (name) @type)
(enum value: (name) @constant)
(def name: (name) @function)
(call name: (name) @function)
(parameter name: (name) @variable.parameter)
(parameter type: (name) @type)
(var name: (name) @variable)
(var type: (name) @type)
(states name: (name) @constructor)
(marking state: (name) @constructor)
(any_in state: (name) @constructor)
(clears state: (name) @constructor)
(action name: (name) @function.method)
(step (name) @function.method)
(claim name: (name) @label)

; Variables that are written.
(primed (name) @attribute)
(writes (name) @attribute)
