[
  (class)
  (feature)
  (activity)
  (definition)
  (local_definition)
  (observation)
  (test)
  (enumeration)
  (record)
  (shape)
  (block)
  (case)
  (for)
  (for_in)
  (while)
  (list)
  (array)
  (arguments)
  (parenthesized)
] @indent.begin

["end" "done" ")" "]" "}" "|]"] @indent.branch @indent.end

(comment) @indent.auto
