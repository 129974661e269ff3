[
  (message)
  (list)
  (string)
  (comment)
] @fold
