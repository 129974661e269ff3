; Of two patterns for one node, the later counts.

(comment) @comment @spell

[(identifier) (quoted_atom) (symbol)] @constant

(variable) @variable

(string) @string

(_ documentation: (string) @string.documentation)

(integer) @number

(float) @number.float

((identifier) @boolean
  (#any-of? @boolean "true" "false"))

(call callee: [(identifier) (quoted_atom) (symbol)] @function.call)

(_ head: (call callee: [(identifier) (quoted_atom)] @function))

(signature name: _ @function)

(enumeration (signature name: _ @constructor))

(type_definition name: _ @type.definition)

(named_type name: _ @type)

(global type: _ @type.builtin name: _ @variable.member)

(assignment left: (identifier) @variable.member)

(unary_expression operator: "$" value: (identifier) @variable.member)

(parameter type: (variable) @type)

(parameter name: (variable) @variable.parameter)

(type_test operator: _ @function.builtin)

"def" @keyword.type

[
  "rel" "mrel" "dyn" "fun" "mfun" "act"
  "tel" "tel_start" "tel_atomic" "tel_percept" "tel_action"
] @keyword.function

[
  "default" "exists" "of" "query_at" "to" "to_thread" "from" "from_thread" "receive"
  "wait" "timeout" "atomic_action" "or_while" "commit_while" "min_time"
] @keyword

["case" "wait_case"] @keyword.conditional

["forall" "repeat" "until"] @keyword.repeat

["try" "except"] @keyword.exception

["not" "once" "in" "mod" "inter" "union" "diff"] @keyword.operator

"?-" @keyword.import

[
  "=" "\\=" "=@" "=?" "<" "=<" ">" ">=" "@<" "@=<" "@>" "@>="
  "+" "-" "*" "/" "//" "**" "<<" ">>" "/\\" "\\/" "#" "$" "@" ":"
  "<>" "++" "<>?" "++?" ":=" "+:=" "-:=" "&" "::" "<=" "->" "~>" "~+>" "=>"
  "::=" "==" "|" "||" ".." "!" "?" "??"
] @operator

["(" ")" "[" "]" "{" "}"] @punctuation.bracket

["," ";" "."] @punctuation.delimiter
