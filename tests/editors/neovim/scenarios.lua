local screen = require("screen")
local same, wait = screen.same, screen.wait

local M = {}

---@param position { line: integer, column: integer }
---@param offset? integer
local function go_to(position, offset)
  vim.fn.cursor(position.line, position.column + (offset or 0))
end

---@param text string
local function wait_for_text(text)
  wait(text, function()
    return screen.text() == text
  end)
end

--- Puts the last letter of the name back, with the item that the server offers.
---@param sample table
local function complete(sample)
  local line, column = sample.usedAt.line - 1, sample.usedAt.column + #sample.name - 2
  local answers = vim.lsp.buf_request_sync(0, "textDocument/completion", {
    textDocument = vim.lsp.util.make_text_document_params(),
    position = { line = line, character = column },
  }, sample.patience)
  local _, answer = next(assert(answers))
  local item = vim.iter(answer.result.items):find(function(offered)
    return offered.label == sample.name
  end)
  vim.lsp.util.apply_text_edits({ item.textEdit }, vim.fn.bufnr(), "utf-8")
end

---@param sample table
function M.edit(sample)
  vim.cmd.edit(sample.file)
  same(vim.bo.filetype, sample.language)
  wait("a diagnostic", function()
    return vim.diagnostic.get(0, { lnum = sample.usedAt.line - 1 })[1]
  end)
  complete(sample)
  wait_for_text(sample.text)
  wait("the diagnostic to go", function()
    return #vim.diagnostic.get(0) == 0
  end)

  go_to(sample.usedAt, 1)
  vim.cmd.normal("K")
  wait("the hover", function()
    local window = vim.b.lsp_floating_preview
    return window and screen.text(vim.api.nvim_win_get_buf(window)):find(sample.hover, 1, true)
  end)
  vim.lsp.buf.definition()
  wait("the jump", function()
    return vim.fn.line(".") == sample.definedAt.line and vim.fn.col(".") == sample.definedAt.column
  end)

  local lens
  wait("the Run lens", function()
    lens = vim.iter(screen.lenses()):find(function(shown)
      return shown.command.command == "simlens.run"
    end)
    return lens
  end)
  vim.ui.select = function(choices, _, choose)
    choose(choices[1])
  end
  vim.fn.cursor(lens.range.start.line + 1, 1)
  vim.lsp.codelens.run()
  screen.wait_for_output(sample.prints)
  screen.wait_for_output("[finished]")

  vim.cmd("1normal! A   ")
  same(screen.text(), sample.untidy)
  vim.lsp.buf.format({ timeout_ms = sample.patience })
  same(screen.text(), sample.text)

  go_to(sample.usedAt, 1)
  vim.lsp.buf.rename(sample.newName)
  wait_for_text(sample.renamed)
  same(screen.messages, {})
end

--- The captures at the first place where `text` stands.
---@param text string
---@return string[]
local function captures_at(text)
  vim.treesitter.get_parser():parse(true)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search("\\V" .. text, "c") > 0, text)
  return vim.treesitter.get_captures_at_cursor()
end

---@return string
local function health()
  vim.cmd("silent checkhealth simlens")
  local report = screen.text()
  vim.cmd.bwipeout()
  return report
end

---@param facts { files: string[] }
function M.parsers(facts)
  assert(health():find("the parser of sem is missing"))
  vim.cmd.edit("herd.sem")
  vim.cmd.SimlensBuildParsers()
  assert(vim.list_contains(captures_at("meadow"), "type"))
  same({ vim.fn.foldlevel(1), vim.fn.foldlevel(3) }, { 0, 1 })
  local report = health()
  assert(report:find("OK simlens %d") and not report:find("WARNING") and not report:find("ERROR"), report)

  for _, file in ipairs(facts.files) do
    vim.cmd.edit(file)
    assert(#captures_at("=\\|(") > 0, file)
    assert(vim.treesitter.query.get(vim.treesitter.get_parser():lang(), "folds"), file)
    -- Formatted text is indented as the plug-in would indent it.
    local formatted = screen.text()
    vim.cmd([[silent! %s/^ \+/ /]])
    vim.cmd("silent normal! gg=G")
    same(screen.text(), formatted)
    vim.bo.modified = false
  end

  for _, file in ipairs({ "herd.sem", "shop.tbsl", "robot.seal", "branches.sem", "branches.tbsl" }) do
    vim.cmd.edit(file)
    local formatted = screen.text()
    vim.api.nvim_feedkeys("ggcG" .. formatted:gsub("\n +", "\n"):sub(1, -2), "nx", false)
    same(screen.text(), formatted)
  end

  vim.cmd.edit("talk.acl")
  assert(vim.list_contains(captures_at("?thing"), "variable.parameter"))
  vim.cmd.helptags(vim.env.PLUGIN .. "/doc")
  vim.cmd.help(":SimlensRun")
end

function M.commands()
  screen.open("shop.tbsl")
  vim.cmd("SimlensRun --steps 1 --steps 5 --set bakery.loaves=100")
  screen.wait_for_output("loaves=102")
  vim.cmd.SimlensView()
  wait("the page", function()
    return screen.pages[1]
  end)
  assert(table.concat(vim.fn.readfile(screen.pages[1])):find("loaves=102", 1, true))

  vim.cmd("SimlensRun --seed many")
  assert(screen.messages[#screen.messages]:find("expected --seed N", 1, true))

  -- The lens counts although it is not on the screen yet.
  vim.cmd.edit("robot.seal")
  vim.fn.search("target")
  vim.cmd.SimlensRun()
  screen.wait_for_output("max 1, min 1")

  screen.open("echo.qlg")
  vim.cmd("SimlensRun --query X = twice(4) + 1")
  screen.wait_for_output("X = 9")

  screen.open("FAULTY.TBSL")
  vim.cmd.SimlensRun()
  screen.wait_for_output("[failed]")
  wait("the error", function()
    return vim.diagnostic.get(0, { lnum = 2 })[1]
  end)
  vim.cmd("1normal! O")
  wait("the lens to move", function()
    return screen.lenses()[1] and screen.lenses()[1].range.start.line == 1
  end)
end

function M.library()
  vim.cmd.edit("a.sem")
  wait("the server", function()
    return vim.lsp.get_clients({ bufnr = 0 })[1]
  end)
  vim.fn.search("AbsI")
  vim.lsp.buf.definition()
  wait("the library", function()
    return vim.fn.expand("%:t") == "env.sem" and vim.fn.expand("<cword>") == "AbsI"
  end)
end

function M.sweep()
  vim.cmd.edit("shop.tbsl")
  vim.cmd("SimlensSweep --vary bakery.loaves=1,2,3 --seeds 2")
  wait("the report", function()
    return screen.pages[1]
  end)
  same(vim.fs.basename(screen.pages[1]), "report.html")
  same(#vim.fn.readfile(vim.fs.dirname(screen.pages[1]) .. "/runs.csv"), 1 + 3 * 2)
end

function M.included()
  local function sweep(count)
    vim.cmd("SimlensSweep --vary days=4,5")
    wait("the report", function()
      return screen.pages[count]
    end)
    return table.concat(vim.fn.readfile(vim.fs.dirname(screen.pages[count]) .. "/runs.csv"), "\n")
  end
  vim.fn.mkdir(".git")
  vim.cmd.edit("parts/prices.qlg")
  vim.cmd("normal! G")
  vim.cmd.SimlensRun()
  screen.wait_for_output("a box costs 36")

  vim.cmd.edit("farm.sem")
  vim.fn.search("dozens")
  vim.cmd.SimlensRun()
  screen.wait_for_output('[failed] the test "there are dozens" failed')

  vim.cmd.edit("parts/hen.sem")
  assert(not sweep(1):find("700"))
  vim.cmd("%s/+ 1/+ 700/")
  vim.cmd.edit("farm.sem")
  assert(sweep(2):find("700"))

  -- The folder is refused, and the report in it is not this sweep's.
  vim.cmd("SimlensSweep --vary days=6 --out " .. vim.fs.basename(vim.fs.dirname(screen.pages[2])))
  screen.wait_for_output("another experiment")
  vim.fn.jobwait(vim.tbl_map(function(channel)
    return channel.id
  end, vim.api.nvim_list_chans()))
  same(#screen.pages, 2)
end

function M.missing()
  vim.env.PATH = "/usr/bin"
  vim.cmd.edit("shop.tbsl")
  vim.cmd.edit("herd.sem")
  wait("the message", function()
    return screen.messages[1]
  end)
  assert(health():find("ERROR `simlens` was not found"))
  same(#screen.messages, 1)
  assert(screen.messages[1]:find("put it on PATH"))
end

function M.crash()
  screen.open("shop.tbsl")
  vim.uv.kill(vim.api.nvim_get_proc_children(vim.fn.getpid())[1], "sigkill")
  wait("the advice", function()
    return table.concat(screen.messages):find(":SimlensRestart")
  end)
  vim.cmd.SimlensRestart()
  vim.cmd.SimlensRun()
  screen.wait_for_output("loaves=42")
  same(#screen.messages, 1)
end

function M.endless()
  local function line_count()
    return vim.api.nvim_buf_line_count(vim.fn.bufnr("simlens://output"))
  end
  screen.open("endless.tbsl")
  vim.cmd.SimlensRun()
  wait("a full split", function()
    return line_count() >= 10000
  end)
  vim.cmd.SimlensStop()
  screen.wait_for_output("[stopped]")
  same(line_count(), 10000)

  vim.cmd.SimlensRun()
  screen.wait_for_output("on and on")
end

return M
