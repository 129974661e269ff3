; Later patterns win. Letter case does not matter in keywords, and the editors' regular
; expressions share no flag for that.

(word) @constant

(list
  head: (word) @function.call)

((list
  head: (word) @keyword.operator)
  (#match? @keyword.operator
    "^([nN][oO][tT]|[aA][nN][dD]|[oO][rR]|[iI][mM][pP][lL][iI][eE][sS]|[eE][qQ][uU][iI][vV])$"))

((list
  head: (word) @keyword)
  (#match? @keyword
    "^([fF][oO][rR][aA][lL][lL]|[eE][xX][iI][sS][tT][sS]|[iI][oO][tT][aA]|[aA][nN][yY]|[aA][lL][lL])$"))

((list
  head: (word) @keyword)
  (#match? @keyword
    "^([bB]|[uU]|[iI]|[pP][gG]|[aA][cC][tT][iI][oO][nN]|[dD][oO][nN][eE]|[fF][eE][aA][sS][iI][bB][lL][eE]|[rR][eE][sS][uU][lL][tT])$"))

((list
  head: (word) @type.builtin)
  (#match? @type.builtin "^([sS][eE][tT]|[sS][eE][qQ][uU][eE][nN][cC][eE])$"))

((list
  head: (word) @operator)
  (#any-of? @operator "=" "|" ";"))

((word) @boolean
  (#match? @boolean "^([tT][rR][uU][eE]|[fF][aA][lL][sS][eE])$"))

(message
  performative: (word) @keyword)

(parameter_name) @property

(variable) @variable.parameter

(number) @number

(date) @string.special

[
  (string)
  (byte_string)
  (escaped_string)
  (unclosed_string)
] @string

[
  (comment)
  (unclosed_comment)
  (misplaced_comment)
] @comment

[
  "("
  ")"
] @punctuation.bracket
