; Every line of an item but the first is indented, and so is a closing brace.
([
  (type_definition)
  (declaration)
  (relation_rule)
  (function_rule)
  (action_rule)
  (procedure)
  (forall_action)
  (case)
  (wait_case)
  (receive)
  (try)
  (braces)
  (list)
  (arguments)
  (alternative)
  (handler)
  (reception)
  (timeout)
  (reaction)
] @indent.begin)

[(comment) (string)] @indent.auto
