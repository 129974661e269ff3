[
  (actions)
  (module)
  (rule)
  (environment)
  (ranges)
  (reward)
  (view)
  (comment)
] @fold
