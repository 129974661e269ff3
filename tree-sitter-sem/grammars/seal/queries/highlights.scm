(identifier) @variable
(comment) @comment @spell
(number) @number
(string) @string.special.path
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
(view_setting module: (identifier) @type)
(view_setting variable: (identifier) @variable.member)
(constant name: (identifier) @constant)
(formula name: (identifier) @function.macro)
(reward name: (identifier) @property)
(target reward: (identifier) @property)
(copies index: (identifier) @variable.parameter)
(call function: (identifier) @function.builtin)
(reward_item action: (identifier) @function)
(actions action: (identifier) @function)
(rule action: (identifier) @function)
(parallel action: (identifier) @function)

["actions" "environment" "ranges" "target" "is" "empty" "in" "delta" "within" "unbounded"] @keyword
["never" "always" "reach" "expect" "until" "while" "against" "require" "min" "max"] @keyword
["const" "formula" "reward" "view"] @keyword
"module" @keyword.type
"subject" @keyword.modifier
["and" "or" "not" "exists" "forall" "E" "such" "that" "count" "sum" "of"] @keyword.operator

[
  "=>" "⇒" "#" "⊕" "∧" "∨" "¬" "!" "∃" "∀" "||" "|{" "}|"
  "=" "==" "!=" "≠" "<" "<=" "≤" ">" ">=" "≥" "+" "-" "*" "/" "%" "?" ".."
] @operator

["(" ")" "[" "]" "{" "_{" "}"] @punctuation.bracket
(branch ["<" ">"] @punctuation.bracket)
["," ";" ":" "."] @punctuation.delimiter
