--- `:checkhealth simlens`

local parsers = require("simlens.parsers")
local server = require("simlens.server")

local M = {}

local function check_server()
  vim.health.start("The server")
  local advice = server.advice()
  if advice then
    return vim.health.error(advice)
  end
  local path = vim.fn.exepath(server.program())
  local version = vim.system({ path, "--version" }, { text = true }):wait(10000).stdout or ""
  if not vim.startswith(version, "simlens ") then
    return vim.health.error(path .. " does not answer as simlens does", "Install it again.")
  end
  vim.health.ok(("%s at %s"):format(vim.trim(version), path))
  vim.health.info(("%d running"):format(#vim.lsp.get_clients({ name = "simlens" })))
end

local function check_parsers()
  vim.health.start("Tree-sitter")
  local advice = parsers.compiler() and "Run :SimlensBuildParsers."
    or "Install a C compiler, and run :SimlensBuildParsers."
  for _, grammar in ipairs(parsers.grammars()) do
    local state = parsers.state(grammar)
    if state == "fresh" then
      vim.health.ok(("the parser of %s is built"):format(grammar))
    else
      vim.health.warn(("the parser of %s is %s"):format(grammar, state), advice)
    end
  end
end

function M.check()
  check_server()
  check_parsers()
  vim.health.start("The debugger")
  if require("simlens.dap").register() then
    vim.health.ok("nvim-dap knows the adapter")
  else
    vim.health.info("To debug models, install nvim-dap.")
  end
end

return M
