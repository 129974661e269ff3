[
  (actions)
  (module)
  (rule)
  (target)
  (environment)
  (ranges)
  (reward)
  (view)
  (formula)
] @indent.begin

(actions "}" @indent.branch @indent.end)
(module "}" @indent.branch @indent.end)
(ranges "}" @indent.branch @indent.end)
(reward "}" @indent.branch @indent.end)
(view "}" @indent.branch @indent.end)

(comment) @indent.auto
