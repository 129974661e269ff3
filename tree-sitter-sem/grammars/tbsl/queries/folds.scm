[
  (block)
  (pairs)
  (comment)
] @fold
