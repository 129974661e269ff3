--- The language server: where it is, and what to say when it is not there.

local M = {}

--- How long a command waits for the server to start, and for an answer.
local START_MS, ANSWER_MS = 5000, 60000

local has_warned = false

---@param message string
function M.complain(message)
  vim.notify("simlens: " .. message, vim.log.levels.ERROR)
end

---@return string
function M.program()
  return vim.fs.normalize(vim.g.simlens_path or "simlens")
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

--- Gives a buffer's project to `start`, unless the program is missing. That is said once.
---@param buffer integer
---@param start fun(root: string?)
function M.find_root(buffer, start)
  local advice = M.advice()
  if not advice then
    start(vim.fs.root(buffer, ".git"))
  elseif not has_warned then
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

--- The buffer's client, once it has started. Without one, the user is told what to do.
---@param buffer integer
---@return vim.lsp.Client?
function M.await_client(buffer)
  vim.wait(M.advice() and 0 or START_MS, function()
    return M.client(buffer) ~= nil
  end)
  local client = M.client(buffer)
  if not client then
    M.complain(M.advice() or "the server is not running. Try :SimlensRestart")
  end
  return client
end

--- Waits for the result of a request. If there is none, the user is told why.
---@param buffer integer
---@param method vim.lsp.protocol.Method.ClientToServer.Request
---@param params table
---@return any
function M.ask(buffer, method, params)
  local client = M.await_client(buffer)
  if not client then
    return nil
  end
  local response, failure = client:request_sync(method, params, ANSWER_MS, buffer)
  if response and not response.err then
    return response.result
  end
  M.complain(response and response.err.message or ("the server gave no answer: " .. tostring(failure)))
end

--- Starts the server. Neovim is told of every exit as a normal one, so that a crash gives one
--- message, with advice.
---@param dispatchers vim.lsp.rpc.Dispatchers
---@return vim.lsp.rpc.PublicClient
function M.start(dispatchers)
  local function on_exit(status, signal)
    if status ~= 0 or (signal ~= 0 and signal ~= vim.uv.constants.SIGTERM) then
      vim.schedule(function()
        M.complain("the server stopped unexpectedly. Start it again with :SimlensRestart")
      end)
    end
    dispatchers.on_exit(0, 0)
  end
  return vim.lsp.rpc.start({ M.program(), "lsp" }, vim.tbl_extend("force", dispatchers, { on_exit = on_exit }))
end

function M.restart()
  local advice = M.advice()
  if advice then
    return M.complain(advice)
  end
  for _, client in ipairs(vim.lsp.get_clients({ name = "simlens" })) do
    client:stop(true)
  end
  vim.wait(2000, function()
    return #vim.lsp.get_clients({ name = "simlens" }) == 0
  end)
  vim.cmd.doautoall("nvim.lsp.enable FileType")
end

return M
