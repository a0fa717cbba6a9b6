-- An editor with undo and redo takes n pseudo-random commands, on a text of 1,000 lines.
local n = tonumber(arg[1])
local height, width = 1000, 60
local INSERT, DELETE, REPLACE, SWAP = 0, 1, 2, 3
local floor, min, max, insert, remove = math.floor, math.min, math.max, table.insert, table.remove

local function move(e, row, column)
  e.row = max(0, min(row, height - 1))
  e.column = max(0, min(column, #e.lines[e.row]))
end

-- An edit says what to do at `at` in its row, and where the cursor was. Applying it turns it into its inverse.
local function apply(e, edit)
  local lines, kind, row, at = e.lines, edit.kind, edit.row, edit.at
  local line = lines[row]
  if kind == INSERT then
    insert(line, at, edit.letter)
    edit.kind = DELETE
  elseif kind == DELETE then edit.letter, edit.kind = remove(line, at), INSERT
  elseif kind == REPLACE then line[at], edit.letter = edit.letter, line[at]
  else lines[row], lines[row + 1] = lines[row + 1], line end
end

local function change(e, kind, at, letter, down, right)
  local edit = { kind = kind, row = e.row, column = e.column, at = at, letter = letter }
  apply(e, edit)
  e.undos[#e.undos + 1] = edit
  if #e.redos > 0 then e.redos = {} end
  move(e, e.row + down, e.column + right)
end

local function travel(e, from, to)
  local edit = remove(from)
  if edit then
    apply(e, edit)
    to[#to + 1] = edit
    move(e, edit.row, edit.column)
  end
end

local function obey(e, command, detail)
  local row, column = e.row, e.column
  if command < 20 then
    if #e.lines[row] < width then change(e, INSERT, column + 1, 97 + detail % 26, 0, 1) end
  elseif command < 40 then
    if column > 0 then change(e, DELETE, column, 0, 0, -1) end
  elseif command < 58 then
    if column < #e.lines[row] then change(e, REPLACE, column + 1, 65 + detail % 26, 0, 1) end
  elseif command < 62 then
    if row < height - 1 then change(e, SWAP, 0, 0, 1, 0) end
  elseif command < 78 then move(e, row + detail % 3 - 1, column + detail % 7 - 3)
  elseif command < 81 then move(e, detail % height, detail % 41)
  elseif command < 94 then travel(e, e.undos, e.redos)
  else travel(e, e.redos, e.undos) end
end

local e = { lines = {}, row = 0, column = 0, undos = {}, redos = {} }
for row = 0, height - 1 do
  local line = {}
  for column = 0, 9 + row % 30 do line[column + 1] = 97 + (row * 7 + column * column) % 26 end
  e.lines[row] = line
end

local seed, looked = 42, 0
for i = 0, n - 1 do
  seed = seed * 16807 % 2147483647
  if i % 500 == 0 then e.undos, e.redos = {}, {} end
  obey(e, seed % 100, floor(seed / 100))
  looked = looked + e.column + #e.lines[e.row]
end

local h = 0
for row = 0, height - 1 do
  h = (h * 31 + 10) % 1000000007
  for _, letter in ipairs(e.lines[row]) do h = (h * 31 + letter) % 1000000007 end
end
print(string.format("%.0f", h))
print(string.format("%.0f", looked))
