--- The language server: where it is, and what to say when it is not there.

local M = {}

local has_warned = false

--- The clients that were ended on purpose.
---@type table<integer, true>
local dismissed = {}

---@param message string
function M.complain(message)
  vim.notify("simlens: " .. message, vim.log.levels.ERROR)
end

--- The program that the configuration names.
---@return string
function M.program()
  local command = vim.lsp.config.simlens.cmd
  return type(command) == "table" and command[1] or "simlens"
end

--- What to do, if the program cannot be found.
---@return string?
function M.advice()
  if vim.fn.executable(M.program()) == 0 then
    return ("`%s` was not found. Install it and put it on PATH; see :help simlens-install"):format(
      M.program()
    )
  end
end

function M.warn_if_missing()
  local advice = not has_warned and M.advice()
  if advice then
    has_warned = true
    vim.schedule(function()
      M.complain(advice)
    end)
  end
end

---@param buffer integer
---@return vim.lsp.Client?
function M.client(buffer)
  return vim.lsp.get_clients({ name = "simlens", bufnr = buffer })[1]
end

--- Neovim reports this too, but does not say what to do.
---@param status integer
---@param signal integer
---@param client_id integer
function M.report_exit(status, signal, client_id)
  local is_leaving = vim.v.exiting ~= vim.NIL
  if (status ~= 0 or (signal ~= 0 and signal ~= 15)) and not dismissed[client_id] and not is_leaving then
    M.complain("the server stopped unexpectedly. Start it again with :SimlensRestart")
  end
end

function M.restart()
  local advice = M.advice()
  if advice then
    return M.complain(advice)
  end
  for _, client in ipairs(vim.lsp.get_clients({ name = "simlens" })) do
    dismissed[client.id] = true
    client:stop(true)
  end
  vim.wait(2000, function()
    return #vim.lsp.get_clients({ name = "simlens" }) == 0
  end)
  vim.lsp.enable("simlens")
  vim.cmd.doautoall("nvim.lsp.enable FileType")
end

return M
