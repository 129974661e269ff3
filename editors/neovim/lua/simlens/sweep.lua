--- Runs `simlens sweep` on a model, and opens the report.

local output = require("simlens.output")
local server = require("simlens.server")

local M = {}

--- The sweep under way. Neovim ends its jobs when it exits.
---@type integer?
local job

--- The folder that `--out` names.
---@param flags string[]
---@return string?
local function given_folder(flags)
  for index, flag in ipairs(flags) do
    local folder = flag == "--out" and flags[index + 1] or flag:match("^%-%-out=(.+)")
    if folder then
      return folder
    end
  end
end

--- Each experiment has a folder of its own beside the model, and the same one finds it again.
---@param buffer integer
---@param flags string[]
---@return string
local function own_folder(buffer, flags)
  local experiment = vim.list_extend(vim.api.nvim_buf_get_lines(buffer, 0, -1, false), flags)
  local hash = vim.fn.sha256(table.concat(experiment, "\n")):sub(1, 8)
  return ("%s-sweep-%s"):format(vim.fn.fnamemodify(vim.api.nvim_buf_get_name(buffer), ":r"), hash)
end

---@param lines string[]
local function print_lines(_, lines)
  output.append(table.concat(lines, "\n"))
end

---@param flags string[] As for `simlens sweep`.
function M.start(flags)
  local buffer = require("simlens.runs").model()
  if not buffer then
    return
  elseif job or server.advice() then
    return server.complain(server.advice() or "a sweep is under way. End it with :SimlensStop")
  end
  vim.api.nvim_buf_call(buffer, function()
    vim.cmd.update({ mods = { silent = true } })
  end)
  local model, language = vim.api.nvim_buf_get_name(buffer), vim.bo[buffer].filetype
  local command = { server.program(), "sweep", model, "--language", language, unpack(flags) }
  local folder = given_folder(flags)
  if not folder then
    folder = own_folder(buffer, flags)
    vim.list_extend(command, { "--out", folder })
  end
  local report = vim.fs.abspath(vim.fs.joinpath(folder, "report.html"))
  output.open()
  job = vim.fn.jobstart(command, {
    stdin = "null",
    on_stdout = print_lines,
    on_stderr = print_lines,
    on_exit = function(_, status)
      job = nil
      -- With status 1 some runs failed, and the others may still make a report.
      if status <= 1 and vim.uv.fs_stat(report) then
        output.browse(report)
      end
    end,
  })
end

function M.stop()
  if job then
    vim.fn.jobstop(job)
  end
end

return M
