(identifier) @variable

(number) @number

(string) @string

[
  (comment)
  (unclosed_comment)
] @comment @spell

(attribute_name) @property

(pair
  name: (string) @property)

(parameters
  (identifier) @variable.parameter)

(function_definition
  name: (identifier) @function)

(_
  function: (identifier) @function.call)

(_
  method: (identifier) @function.method.call)

((_
  function: (identifier) @function.builtin)
  (#any-of? @function.builtin
    "Print" "Record" "Turn" "Random" "Normal" "Min" "Max" "Abs" "Round" "Floor" "Sqrt" "Exp" "Ln"
    "Pow" "Text"))

"Func" @keyword.function

[
  "Init"
  "List"
  "Attribute"
  "Relation"
  "Turns"
] @keyword

[
  "If"
  "then"
  "Else"
] @keyword.conditional

[
  "While"
  "For"
  "in"
] @keyword.repeat

(_
  operator: _ @operator)

[
  "->"
  ".."
] @operator

[
  "("
  ")"
  "{"
  "}"
] @punctuation.bracket

[
  ","
  ";"
  "."
] @punctuation.delimiter
