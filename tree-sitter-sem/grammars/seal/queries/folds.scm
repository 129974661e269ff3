[
  (actions)
  (module)
  (rule)
  (environment)
  (ranges)
  (comment)
] @fold
