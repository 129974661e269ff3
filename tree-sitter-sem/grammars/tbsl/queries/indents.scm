[
  (block)
  (pairs)
  (arguments)
  (parameters)
] @indent.begin

(block
  "}" @indent.branch @indent.end)

(pairs
  ")" @indent.branch @indent.end)

(arguments
  ")" @indent.branch @indent.end)

(parameters
  ")" @indent.branch @indent.end)

(comment) @indent.auto
