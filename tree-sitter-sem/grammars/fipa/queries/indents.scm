[
  (message)
  (list)
] @indent.begin

")" @indent.end

[
  (string)
  (byte_string)
  (comment)
] @indent.auto
