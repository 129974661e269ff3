--- 'indentexpr' from a grammar's `indents.scm`, which Neovim does not read by itself.
---
--- A line is indented one step more than the line on which the innermost `@indent.begin` around
--- it starts, or as much if it starts with an `@indent.branch`. In an `@indent.auto` it keeps its
--- indent. Where the text does not parse, as while it is being typed, the line above decides.
--- A branch after `then` or `else` has no closing word, so it has a rule of its own.

local M = {}

local KEEP = -1

--- The nodes on or around a row that have each capture, by their ids.
---@param parser vim.treesitter.LanguageTree
---@param root TSNode
---@param row integer
---@return table<string, table<string, true>>
local function captures(parser, root, row)
  local found = vim.defaulttable(function()
    return {}
  end)
  local query = vim.treesitter.query.get(parser:lang(), "indents")
  if query then
    for capture, node in query:iter_captures(root, 0, row, row + 1) do
      found[query.captures[capture]][node:id()] = true
    end
  end
  return found
end

local OPENERS = vim.regex([=[\v([[({=]|[-~]\>|<(do|of))\s*$]=])
local CLOSERS = vim.regex([=[\v^\s*([])}]|(end|done)>)]=])
local BRANCH_START = vim.regex([=[\v^((--|//|/\*|^\s*[%;])@!.)*<(then|else|Else)\s*(--.*)?$]=])
local ELSE = vim.regex([=[\v^\s*(else|Else)>]=])

---@param line integer
---@return boolean
local function starts_branch(line)
  return BRANCH_START:match_str(vim.fn.getline(line)) ~= nil
end

--- The line on which the statement that ends on `line` began, if that was a branch of one line.
---@param line integer
---@return integer
local function before_branch(line)
  local above = vim.fn.prevnonblank(line - 1)
  return starts_branch(above) and above or line
end

---@param line integer
---@return integer
local function guess(line)
  local above = vim.fn.prevnonblank(line - 1)
  while vim.fn.getline(above):match(";%s*$") and before_branch(above) ~= above do
    above = before_branch(above)
  end
  local steps = (OPENERS:match_str(vim.fn.getline(above)) and 1 or 0)
    - (CLOSERS:match_str(vim.fn.getline(line)) and 1 or 0)
  return math.max(0, vim.fn.indent(above) + steps * vim.fn.shiftwidth())
end

---@param line integer From 1.
---@return integer
function M.of_line(line)
  local above = vim.fn.prevnonblank(line - 1)
  if starts_branch(above) then
    return vim.fn.indent(above) + (vim.fn.getline(line):match("^%s*{") and 0 or vim.fn.shiftwidth())
  elseif ELSE:match_str(vim.fn.getline(line)) and before_branch(above) ~= above then
    return vim.fn.indent(before_branch(above))
  end
  local parser = vim.treesitter.get_parser(0, nil, { error = false })
  if not parser then
    return KEEP
  end
  local root = parser:parse()[1]:root()
  local row, blanks = line - 1, #vim.fn.getline(line):match("^%s*")
  local found = captures(parser, root, row)
  local node = root:descendant_for_range(row, blanks, row, blanks)
  local is_branch = false
  while node do
    local id, first_row = node:id(), node:start()
    if first_row >= row then
      is_branch = is_branch or found["indent.branch"][id] == true
    elseif found["indent.auto"][id] then
      return KEEP
    elseif node:has_error() and node:parent() then
      return guess(line)
    elseif found["indent.begin"][id] then
      return vim.fn.indent(first_row + 1) + (is_branch and 0 or vim.fn.shiftwidth())
    end
    node = node:parent()
  end
  -- A new line after an item may go on with it.
  return (root:has_error() or blanks == #vim.fn.getline(line)) and guess(line) or 0
end

return M
