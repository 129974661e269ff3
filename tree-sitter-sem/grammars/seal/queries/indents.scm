[
  (actions)
  (module)
  (rule)
  (target)
  (environment)
  (ranges)
] @indent.begin

(actions "}" @indent.branch @indent.end)
(module "}" @indent.branch @indent.end)
(ranges "}" @indent.branch @indent.end)

(comment) @indent.auto
