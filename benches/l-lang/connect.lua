-- Plays n games of four in a row against itself, with an alpha-beta search six moves deep.
local n = tonumber(arg[1])
local columns, rows, WIN = 7, 6, 100000
local order = { 4, 3, 5, 2, 6, 1, 7 }
local abs = math.abs

-- The players are 1 and -1.
local function new_board()
  local board = { cells = {}, heights = {} }
  for x = 1, columns do board.cells[x], board.heights[x] = { 0, 0, 0, 0, 0, 0 }, 0 end
  return board
end

local function play(board, column, player)
  local y = board.heights[column] + 1
  board.cells[column][y], board.heights[column] = player, y
end

local function take_back(board, column)
  local y = board.heights[column]
  board.cells[column][y], board.heights[column] = 0, y - 1
end

local function run_length(cells, player, x, y, dx, dy)
  local length = 0
  while x >= 1 and x <= columns and y >= 1 and y <= rows and cells[x][y] == player do
    length, x, y = length + 1, x + dx, y + dy
  end
  return length
end

local function line(cells, player, x, y, dx, dy)
  local length = 1 + run_length(cells, player, x + dx, y + dy, dx, dy)
    + run_length(cells, player, x - dx, y - dy, -dx, -dy)
  return length >= 4 and WIN or length * length
end

-- What the top piece of a column is worth to its player, by the lines that it is in.
local function worth(board, x, player)
  local cells, y = board.cells, board.heights[x]
  return line(cells, player, x, y, 1, 0) + line(cells, player, x, y, 0, 1) + line(cells, player, x, y, 1, 1)
    + line(cells, player, x, y, 1, -1) + 3 - abs(x - 4)
end

local seen = 0

-- Gives the score and the best column. `lead` is how far ahead the player to move is.
local function search(board, player, depth, lead, alpha, beta)
  local choice
  for i = 1, columns do
    local column = order[i]
    if board.heights[column] < rows then
      play(board, column, player)
      local gain = worth(board, column, player)
      local score = lead + gain
      if gain >= WIN then score = WIN + depth
      elseif depth > 1 then score = -search(board, -player, depth - 1, -score, -beta, -alpha) end
      take_back(board, column)
      seen = seen + 1
      if score > alpha then alpha, choice = score, column elseif not choice then choice = column end
      if alpha >= beta then break end
    end
  end
  return choice and alpha or 0, choice
end

-- Each game has its own first two moves.
local digest = 0
for k = 0, n - 1 do
  local board, player = new_board(), 1
  play(board, k % columns + 1, 1)
  play(board, math.floor(k / columns) % columns + 1, -1)
  while true do
    local _, column = search(board, player, 6, 0, -2 * WIN, 2 * WIN)
    if not column then break end
    play(board, column, player)
    digest = (digest * 31 + column - 1) % 1000000007
    if worth(board, column, player) >= WIN then break end
    player = -player
  end
end
print(string.format("%.0f", digest))
print(string.format("%.0f", seen))
