--- The split that shows what runs and sweeps print.

local M = {}

local NAME = "simlens://output"
local HEIGHT = 12

-- The oldest lines make room for new ones, and a line without end is broken.
local MOST_LINES = 10000
local LONGEST_LINE = 10000

---@type integer?
local buffer

---@return integer
local function get_buffer()
  if not (buffer and vim.api.nvim_buf_is_loaded(buffer)) then
    if buffer and vim.api.nvim_buf_is_valid(buffer) then
      vim.api.nvim_buf_delete(buffer, {})
    end
    buffer = vim.api.nvim_create_buf(false, true)
    vim.api.nvim_buf_set_name(buffer, NAME)
    vim.bo[buffer].undolevels = -1
    vim.bo[buffer].filetype = "simlens-output"
    vim.keymap.set("n", "q", "<Cmd>close<CR>", { buffer = buffer, desc = "Close the output" })
  end
  return buffer
end

---@param first integer
---@param last integer
---@param lines string[]
local function set_lines(first, last, lines)
  local target = get_buffer()
  vim.bo[target].modifiable = true
  vim.api.nvim_buf_set_lines(target, first, last, false, lines)
  vim.bo[target].modifiable = false
end

--- Empties the output and shows it, leaving the cursor where it is.
function M.open()
  set_lines(0, -1, {})
  if vim.fn.bufwinid(get_buffer()) == -1 then
    local window = vim.api.nvim_open_win(get_buffer(), false, { split = "below", win = -1, height = HEIGHT })
    vim.wo[window][0].number = false
    vim.wo[window][0].relativenumber = false
    vim.wo[window][0].winfixheight = true
  end
end

---@return string
local function last_line()
  return vim.api.nvim_buf_get_lines(get_buffer(), -2, -1, false)[1]
end

--- A window whose cursor is on the last line follows the output.
---@param text string
function M.append(text)
  local target = get_buffer()
  local count = vim.api.nvim_buf_line_count(target)
  local followers = vim.tbl_filter(function(window)
    return vim.api.nvim_win_get_cursor(window)[1] == count
  end, vim.fn.win_findbuf(target))

  local begun = last_line()
  local lines = vim.split(begun .. (#begun > LONGEST_LINE and "\n" or "") .. text, "\r?\n")
  set_lines(-2, -1, vim.list_slice(lines, math.max(1, #lines - MOST_LINES + 1)))
  local excess = vim.api.nvim_buf_line_count(target) - MOST_LINES
  if excess > 0 then
    set_lines(0, excess, {})
  end

  for _, window in ipairs(followers) do
    vim.api.nvim_win_set_cursor(window, { vim.api.nvim_buf_line_count(target), 0 })
  end
end

--- Appends text that starts on a line of its own.
---@param text string
function M.conclude(text)
  M.append((last_line() == "" and "" or "\n") .. text .. "\n")
end

--- Opens a page in the browser, or says where it is.
---@param path string
function M.browse(path)
  M.conclude("[page] " .. path)
  local _, failure = vim.ui.open(path)
  vim.notify(failure and "simlens: no browser was found. The page is " .. path or path)
end

return M
