-- Makes n edits to a spreadsheet that keeps a total for each row. Every edit can be undone, up to the last save.
local n = tonumber(arg[1])
local floor = math.floor
local rows, columns = 200, 20

local cells, totals = {}, {}
for r = 1, rows do
  cells[r], totals[r] = {}, 0
  for c = 1, columns do cells[r][c] = 0 end
end
-- For each edit, the changes that undo it.
local history = {}

local function put(r, c, value)
  local old = cells[r][c]
  totals[r] = totals[r] - old + value
  cells[r][c] = value
  return { r, c, old }
end

local function edit(seed)
  local r, c, kind = floor(seed / 100) % rows + 1, floor(seed / 100000) % columns + 1, seed % 100
  if kind < 50 then
    history[#history + 1] = { put(r, c, seed % 1000) }
  elseif kind < 65 then
    local total = 0
    for _, x in ipairs(cells[r % rows + 1]) do total = total + x end
    history[#history + 1] = { put(r, c, total % 1000) }
  elseif kind < 75 then
    local changes = {}
    for k = 1, 4 do changes[k] = put((r - 1 + k) % rows + 1, c, cells[r][c]) end
    history[#history + 1] = changes
  elseif kind < 99 then
    for _, change in ipairs(table.remove(history) or {}) do put(change[1], change[2], change[3]) end
  else
    history = {}
  end
end

local seed = 42
for _ = 1, n do
  edit(seed)
  seed = seed * 16807 % 2147483647
end
local h = 0
for _, x in ipairs(totals) do h = (h * 31 + x) % 1000000007 end
print(string.format("%.0f", h))
