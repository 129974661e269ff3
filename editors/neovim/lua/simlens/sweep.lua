--- Runs `simlens sweep` on a model, and opens the report.

local output = require("simlens.output")
local project = require("simlens.project")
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
---@param model simlens.Project
---@param flags string[]
---@return string
local function own_folder(model, flags)
  local experiment = {}
  for _, uri in ipairs(model.files) do
    -- The sweep reports a file that cannot be read.
    local is_read, lines = pcall(vim.fn.readfile, vim.uri_to_fname(uri))
    vim.list_extend(experiment, is_read and lines or {})
  end
  local hash = vim.fn.sha256(table.concat(vim.list_extend(experiment, flags), "\n")):sub(1, 8)
  return ("%s-sweep-%s"):format(vim.fn.fnamemodify(vim.uri_to_fname(model.uri), ":r"), hash)
end

--- Makes a handler for one of the job's streams. Progress goes to the message line.
---@return fun(job: integer, pieces: string[])
local function line_printer()
  local unended = ""
  return function(_, pieces)
    pieces[1] = unended .. pieces[1]
    unended = table.remove(pieces)
    for _, line in ipairs(pieces) do
      if line:match("^%d+ of %d+ runs done$") then
        vim.api.nvim_echo({ { "simlens: " .. line } }, false, {})
      else
        output.append(line .. "\n")
      end
    end
  end
end

---@param path string
---@return table? time
local function written_at(path)
  local found = vim.uv.fs_stat(path)
  return found and found.mtime
end

---@param model simlens.Project
---@param language string
---@param flags string[]
local function sweep(model, language, flags)
  project.save(model)
  local main = vim.uri_to_fname(model.uri)
  local command = { server.program(), "sweep", main, "--language", language, "--progress", unpack(flags) }
  local folder = given_folder(flags)
  if not folder then
    folder = own_folder(model, flags)
    vim.list_extend(command, { "--out", folder })
  end
  local report = vim.fs.abspath(vim.fs.joinpath(folder, "report.html"))
  local before = written_at(report)
  output.open()
  job = vim.fn.jobstart(command, {
    stdin = "null",
    on_stdout = line_printer(),
    on_stderr = line_printer(),
    on_exit = function(_, status)
      job = nil
      -- Some runs may have failed while the others still make a report. One from before is not shown.
      local after = written_at(report)
      if after and (status == 0 or not vim.deep_equal(after, before)) then
        output.browse(report)
      end
    end,
  })
end

---@param flags string[] As for `simlens sweep`.
function M.start(flags)
  local buffer = require("simlens.runs").model()
  if not buffer then
    return
  elseif job then
    return server.complain("a sweep is under way. End it with :SimlensStop")
  end
  project.with(buffer, function(model)
    sweep(model, vim.bo[buffer].filetype, flags)
  end)
end

function M.stop()
  if job then
    vim.fn.jobstop(job)
  end
end

return M
