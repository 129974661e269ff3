--- Runs in the server. The newest one has the output split.

local output = require("simlens.output")
local server = require("simlens.server")

local M = {}

---@class simlens.Request
---@field uri string
---@field target? string
---@field seed? integer
---@field steps? integer
---@field set? string[]
---@field query? string[]

---@class simlens.Run
---@field client vim.lsp.Client
---@field buffer integer
---@field id? integer Unknown until the server has answered.
---@field early function[] The notifications that came before that.
---@field is_over? boolean
---@field wants_view? boolean

---@type simlens.Run?
local latest

---@param run simlens.Run
---@param command string
---@param argument table
---@param on_result? fun(result: any)
local function execute(run, command, argument, on_result)
  local params = { command = command, arguments = { argument } }
  run.client:request("workspace/executeCommand", params, function(failure, result)
    if failure then
      server.complain(failure.message)
    elseif on_result then
      on_result(result)
    end
  end)
end

---@param run simlens.Run
local function stop(run)
  if run.id and not run.is_over then
    execute(run, "simlens.stop", { id = run.id })
  end
end

---@param run simlens.Run
local function show_view(run)
  execute(run, "simlens.view", { id = run.id }, function(page)
    output.browse(page.path)
  end)
end

--- The model that a command is about: this buffer, or from elsewhere the one that ran last.
---@return integer?
function M.model()
  if require("simlens.languages")[vim.bo.filetype] then
    return vim.api.nvim_get_current_buf()
  elseif latest and vim.api.nvim_buf_is_loaded(latest.buffer) then
    return latest.buffer
  end
  server.complain("open a model first")
end

--- Starts a run in place of the one before.
---@param buffer integer
---@param request simlens.Request
---@param wants_view? boolean
local function start(buffer, request, wants_view)
  local client = server.await_client(buffer)
  if not client then
    return
  end
  if latest then
    stop(latest)
  end
  ---@type simlens.Run
  local run = { client = client, buffer = buffer, early = {}, wants_view = wants_view }
  latest = run
  output.open()
  local defaults = { seed = vim.g.simlens_seed }
  if require("simlens.languages")[vim.bo[buffer].filetype].has_steps then
    defaults.steps = vim.g.simlens_steps
  end
  -- Any run may be asked for its page later.
  execute(run, "simlens.run", vim.tbl_extend("keep", { view = true }, request, defaults), function(started)
    run.id = started.id
    if run ~= latest then
      return stop(run)
    end
    for _, notification in ipairs(run.early) do
      notification()
    end
  end)
end

--- Runs the model that a buffer is part of.
---@param buffer integer
---@param request simlens.Request
---@param wants_view? boolean Whether to open its page when it is over.
function M.start(buffer, request, wants_view)
  require("simlens.project").with(buffer, function(project)
    start(buffer, vim.tbl_extend("force", request, { uri = project.uri }), wants_view)
  end)
end

--- Reads flags as `simlens run` does, but a value may have spaces without being quoted.
---@param words string[]
---@return table? request
local function parse(words)
  local request = {}
  for _, flag in ipairs(vim.split(" " .. table.concat(words, " "), " %-%-%f[%a]")) do
    local name, value = flag:match("^(%a+)[ =](.+)$")
    if (name == "seed" or name == "steps") and value:match("^%d+$") and #value < 15 then
      request[name] = tonumber(value)
    elseif name == "set" or name == "query" then
      request[name] = vim.list_extend(request[name] or {}, { value })
    elseif vim.trim(flag) ~= "" then
      return server.complain("expected --seed N, --steps N, --set NAME=VALUE or --query TEXT")
    end
  end
  return request
end

--- Runs the lens on the cursor's line, or else the whole model.
---@param words string[]
---@param wants_view? boolean
function M.run(words, wants_view)
  local flags = parse(words)
  local buffer = flags and M.model()
  if flags and buffer and server.await_client(buffer) then
    local lens = not flags.query and require("simlens.lenses").under_cursor(buffer)
    M.start(buffer, vim.tbl_extend("keep", flags, lens or {}), wants_view)
  end
end

function M.stop()
  require("simlens.sweep").stop()
  for _, client in ipairs(vim.lsp.get_clients({ name = "simlens" })) do
    client:request("workspace/executeCommand", {
      command = "simlens.stop",
      arguments = { vim.empty_dict() },
    }, function() end)
  end
end

--- Opens the model's last run when it is over. A model that has not run is run first.
function M.view()
  local buffer = M.model()
  if not buffer then
    return
  elseif not (latest and latest.buffer == buffer) then
    M.run({}, true)
  elseif latest.is_over then
    show_view(latest)
  else
    latest.wants_view = true
  end
end

--- Handles a notification if it is about the newest run.
---@param id integer
---@param context lsp.HandlerContext
---@param handle fun(run: simlens.Run)
local function for_latest(id, context, handle)
  if not latest or latest.client.id ~= context.client_id then
    return
  elseif not latest.id then
    table.insert(latest.early, function()
      for_latest(id, context, handle)
    end)
  elseif latest.id == id then
    handle(latest)
  end
end

---@param fields { id: integer, text: string }
---@param context lsp.HandlerContext
function M.on_output(_, fields, context)
  for_latest(fields.id, context, function()
    output.append(fields.text)
  end)
end

---@param fields { id: integer, status: string, summary: string }
---@param context lsp.HandlerContext
function M.on_finished(_, fields, context)
  for_latest(fields.id, context, function(run)
    run.is_over = true
    output.conclude(("[%s] %s"):format(fields.status, fields.summary))
    if run.wants_view then
      show_view(run)
    end
  end)
end

--- A server's runs go with it.
---@param client_id integer
function M.forget(client_id)
  if latest and latest.client.id == client_id then
    if not latest.is_over then
      output.conclude("[stopped] the server stopped")
    end
    latest = nil
  end
end

return M
