; A `:content` is SL if the `:language` after it says so.
((_
  (parameter
    name: (parameter_name) @_content
    value: (string) @injection.content)
  (parameter
    name: (parameter_name) @_language
    value: (_) @_profile))
  (#match? @_content "^(:[cC][oO][nN][tT][eE][nN][tT])$")
  (#match? @_language "^(:[lL][aA][nN][gG][uU][aA][gG][eE])$")
  (#match? @_profile "^[\"]?([fF][iI][pP][aA]-)?[sS][lL][012]?[\"]?$")
  (#offset! @injection.content 0 1 0 -1)
  (#set! injection.language "fipa"))

; The same, with the `:language` first.
((_
  (parameter
    name: (parameter_name) @_language
    value: (_) @_profile)
  (parameter
    name: (parameter_name) @_content
    value: (string) @injection.content))
  (#match? @_content "^(:[cC][oO][nN][tT][eE][nN][tT])$")
  (#match? @_language "^(:[lL][aA][nN][gG][uU][aA][gG][eE])$")
  (#match? @_profile "^[\"]?([fF][iI][pP][aA]-)?[sS][lL][012]?[\"]?$")
  (#offset! @injection.content 0 1 0 -1)
  (#set! injection.language "fipa"))
