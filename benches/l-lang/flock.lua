-- Moves a flock of 1,000 birds for n steps. Each turns towards its neighbours, which it finds in a grid of buckets.
local n = tonumber(arg[1])
local floor, sqrt = math.floor, math.sqrt
local cells, world = 20, 200

local function cell(position) return floor(position / 10) % cells end

local function wrap(position)
  if position < 0 then return position + world end
  if position >= world then return position - world end
  return position
end

local function fly(grid, bird)
  local x, y, count, sx, sy = bird.x, bird.y, 0, 0, 0
  for di = -1, 1 do
    for dj = -1, 1 do
      local bucket = grid[(cell(x) + di + cells) % cells][(cell(y) + dj + cells) % cells]
      for k = 1, #bucket do
        local other = bucket[k]
        local dx, dy = other.x - x, other.y - y
        if dx * dx + dy * dy < 100 then
          count, sx, sy = count + 1, sx + other.vx - dx / 16, sy + other.vy - dy / 16
        end
      end
    end
  end
  local vx, vy = bird.vx + sx / count, bird.vy + sy / count
  local speed = sqrt(vx * vx + vy * vy) + 0.25
  return { x = wrap(x + vx / speed), y = wrap(y + vy / speed), vx = vx / speed, vy = vy / speed }
end

local function step(birds)
  local grid, moved = {}, {}
  for i = 0, cells - 1 do
    grid[i] = {}
    for j = 0, cells - 1 do grid[i][j] = {} end
  end
  for _, bird in ipairs(birds) do
    local bucket = grid[cell(bird.x)][cell(bird.y)]
    bucket[#bucket + 1] = bird
  end
  for k, bird in ipairs(birds) do moved[k] = fly(grid, bird) end
  return moved
end

local birds = {}
for k = 0, 999 do
  birds[k + 1] = { x = k * 37 % 199 + 0.5, y = k * k % 197 + 0.5, vx = k % 7 / 4 - 0.75, vy = k % 5 / 4 - 0.5 }
end
for _ = 1, n do birds = step(birds) end
local total = 0
for _, bird in ipairs(birds) do total = total + floor(bird.x) + floor(bird.y) end
print(string.format("%.0f", total))
