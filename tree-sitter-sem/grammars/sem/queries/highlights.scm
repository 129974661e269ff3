; Of two patterns for one node, the later counts.

(name) @variable

((name) @constant
  (#match? @constant "^[A-Z][A-Z0-9_]+$"))

((name) @constant.builtin
  (#any-of? @constant.builtin "grey" "lightgrey" "yellow" "green" "blue" "red" "orange"
    "black" "white" "Pi"))

(comment) @comment
(string) @string
(integer) @number
(double) @number.float
(boolean) @boolean
(null_literal) @constant.builtin

(include path: (string) @string.special.path)
(import name: (name) @module)
(feature name: (name) @module)
(class name: (name) @type)
(instance class: (name) @type)
(path class: (name) @type)
(path member: (name) @variable.member)

(type_definition name: (name) @type.definition)
(enumeration symbol: (name) @constant)
(record_field name: (name) @variable.member)
(field_access field: (name) @variable.member)
(labelled label: (name) @variable.member)
(attribute name: (name) @property)

(type_name (name) @type)
(type_variable) @type

((type_name (name) @type.builtin)
  (#any-of? @type.builtin
    "integer" "double" "string" "boolean" "void" "color" "objclass" "objinstance" "position"
    "simobject" "spatialinfo" "network"))

((parenthesized (binary operator: "::" right: (name) @type.builtin))
  (#any-of? @type.builtin
    "integer" "double" "string" "boolean" "void" "color" "objclass" "objinstance" "position"
    "simobject" "spatialinfo" "activity"))

(parameter name: (name) @variable.parameter)
(declaration name: (name) @function)
(definition name: (name) @function value: (body . (function)))
(local_definition name: (name) @function value: (body . (function)))
(call function: (name) @function.call)
(call function: (path member: (name) @function.method.call))

(observation name: (name) @property)
(activity name: (name) @label)
(transition from: (name) @label)
(transition to: (name) @label)

((transition from: (name) @keyword)
  (#eq? @keyword "entry"))

((transition to: (name) @keyword)
  (#eq? @keyword "exit"))

((index index: (name) @keyword)
  (#any-of? @keyword "head" "tail"))

["def" "end" "activity" "transition" "before" "after" "observe" "test" "over" "seeds"] @keyword
["type" "agent" "world" "resource" "feature"] @keyword.type
["include" "open" "use"] @keyword.import
["private" "mutable" "synchronous"] @keyword.modifier
"fun" @keyword.function
["if" "then" "else" "case" "of"] @keyword.conditional
["for" "in" "to" "downto" "while" "do" "done"] @keyword.repeat
["and" "or" "not"] @keyword.operator

(type_name "activity" @type.builtin)
(sequence_type kind: _ @type.builtin)
(dict_type "dict" @type.builtin)
(range ["in" "to"] @keyword)

[
  ":=" "::+" "+::" "::-" "-::" "::" "@" "=" "<>" "<" "<=" ">" ">="
  "+" "-" "*" "/" "%" "^" "->" "→" "=>"
] @operator

["(" ")" "[" "]" "{" "}" "[|" "|]" ".["] @punctuation.bracket
["," ";" ":" "." "|"] @punctuation.delimiter
