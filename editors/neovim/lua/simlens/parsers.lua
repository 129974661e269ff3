--- Builds the tree-sitter parsers, and turns on what rests on them.

local languages = require("simlens.languages")

local M = {}

--- The checkout, or `share/simlens` of the archive: this file is in its `editors/neovim/lua/simlens`.
local root = vim.fn.fnamemodify(assert(vim.uv.fs_realpath(debug.getinfo(1, "S").source:sub(2))), ":h:h:h:h:h")

--- A folder for the runtime path. Each parser's queries are copied there with it, so that they fit.
local built = vim.fs.joinpath(vim.fn.stdpath("data"), "simlens")

---@param grammar string
---@param path string
---@return string
local function source(grammar, path)
  return vim.fs.joinpath(root, "tree-sitter-sem/grammars", grammar, path)
end

---@param grammar string
---@return string
local function library(grammar)
  return vim.fs.joinpath(built, "parser", grammar .. ".so")
end

---@return string[]
function M.grammars()
  local names = {}
  for _, language in pairs(languages) do
    names[language.grammar] = true
  end
  return vim.fn.sort(vim.tbl_keys(names))
end

---@return string?
function M.compiler()
  return vim.iter({ vim.env.CC or "cc", "cc", "gcc", "clang" }):find(function(name)
    return vim.fn.executable(name) == 1
  end)
end

---@param grammar string
---@return "missing"|"stale"|"fresh"
function M.state(grammar)
  local made = vim.fn.getftime(library(grammar))
  if made < 0 then
    return "missing"
  end
  return made < vim.fn.getftime(source(grammar, "src/parser.c")) and "stale" or "fresh"
end

--- Turns on highlights, folds and indents, if the buffer's parser is built.
---@param buffer integer
function M.attach(buffer)
  local filetype = vim.bo[buffer].filetype
  local grammar = languages[filetype].grammar
  vim.treesitter.language.register(grammar, filetype)
  if M.state(grammar) == "missing" then
    return
  end
  if not vim.list_contains(vim.opt.runtimepath:get(), built) then
    vim.opt.runtimepath:prepend(built)
  end
  vim.treesitter.start(buffer, grammar)
  vim.api.nvim_buf_call(buffer, function()
    vim.opt_local.indentexpr = "v:lua.require'simlens.indent'.of_line(v:lnum)"
    vim.opt_local.indentkeys = "0),0],0},0=end,0=done,0=else,0=Else,!^F,o,O"
    vim.opt_local.foldmethod = "expr"
    vim.opt_local.foldexpr = "v:lua.vim.treesitter.foldexpr()"
    vim.opt_local.foldlevel = 99
  end)
end

---@param compiler string
---@param grammar string
---@return vim.SystemObj
local function compile(compiler, grammar)
  local files = vim.tbl_filter(vim.uv.fs_stat, {
    source(grammar, "src/parser.c"),
    source(grammar, "src/scanner.c"),
  })
  -- A library that is in use must be replaced, not written over.
  local flags = { "-shared", "-fPIC", "-O1", "-I", source(grammar, "src"), "-o", library(grammar) .. ".new" }
  return vim.system(vim.iter({ compiler, flags, files }):flatten():totable(), { text = true })
end

---@param grammar string
local function install(grammar)
  assert(vim.uv.fs_rename(library(grammar) .. ".new", library(grammar)))
  local queries = vim.fs.joinpath(built, "queries", grammar)
  vim.fn.mkdir(queries, "p")
  for name in vim.fs.dir(source(grammar, "queries")) do
    local lines = vim.fn.readfile(source(grammar, "queries/" .. name))
    vim.fn.writefile(lines, vim.fs.joinpath(queries, name))
  end
end

function M.build()
  local complain = require("simlens.server").complain
  local compiler = M.compiler()
  if not compiler then
    return complain("building the parsers needs a C compiler: cc, gcc, clang or $CC")
  elseif not vim.uv.fs_stat(source("sem", "src")) then
    return complain("the grammars were not found. Keep editors/neovim in its place in " .. root)
  end
  vim.fn.mkdir(vim.fs.joinpath(built, "parser"), "p")
  local builds = {}
  for _, grammar in ipairs(M.grammars()) do
    builds[grammar] = compile(compiler, grammar)
  end
  for grammar, build in pairs(builds) do
    local result = build:wait()
    if result.code ~= 0 then
      return complain(("the parser of %s cannot be built:\n%s"):format(grammar, result.stderr))
    end
    install(grammar)
  end
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if languages[vim.bo[buffer].filetype] and not vim.treesitter.highlighter.active[buffer] then
      M.attach(buffer)
    end
  end
  vim.notify("simlens: built the parsers in " .. built)
end

return M
