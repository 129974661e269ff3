(identifier) @variable
(comment) @comment @spell
(number) @number
(boolean) @boolean
(type) @type.builtin
(this) @variable.builtin
(noaction) @constant.builtin
"env" @variable.builtin
["add" "remove"] @function.builtin

(module name: (identifier) @type)
(instance module: (identifier) @type)
(range module: (identifier) @type)
(binder module: (identifier) @type)
(binder name: (identifier) @variable.parameter)
(member variable: (identifier) @variable.member)
(range variable: (identifier) @variable.member)
(actions action: (identifier) @function)
(rule action: (identifier) @function)
(parallel action: (identifier) @function)

["actions" "environment" "ranges" "target" "is" "empty" "in" "delta" "within" "unbounded"] @keyword
["never" "always" "reach"] @keyword
"module" @keyword.type
"subject" @keyword.modifier
["and" "or" "not" "exists" "forall" "E" "such" "that"] @keyword.operator

[
  "=>" "⇒" "#" "⊕" "∧" "∨" "¬" "!" "∃" "∀" "||" "|{" "}|"
  "=" "==" "!=" "≠" "<" "<=" "≤" ">" ">=" "≥" "+" "-" "*" "/"
] @operator

["(" ")" "[" "]" "{" "_{" "}"] @punctuation.bracket
(branch ["<" ">"] @punctuation.bracket)
["," ";" ":" "."] @punctuation.delimiter
