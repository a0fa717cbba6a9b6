-- Five bodies under gravity for n steps: floating point over small tables.
local n = tonumber(arg[1])

local function add(a, b) return { a[1] + b[1], a[2] + b[2], a[3] + b[3] } end
local function scale(k, v) return { k * v[1], k * v[2], k * v[3] } end
local function dot(a, b) return a[1] * b[1] + a[2] * b[2] + a[3] * b[3] end

local function pull(bodies, at)
  local sum = { 0, 0, 0 }
  for j = 1, #bodies do
    local d = add(bodies[j][1], scale(-1, at))
    local r = dot(d, d) + 0.01
    sum = add(sum, scale(bodies[j][3] / (r * math.sqrt(r)), d))
  end
  return sum
end

local bodies = {}
for i = 0, 4 do bodies[i + 1] = { { i, i * i / 4, 1 - i / 3 }, { i / 10, 0.3, 0 - i / 7 }, 1 + i } end
for _ = 1, n do
  local moved = {}
  for i, body in ipairs(bodies) do
    local speed = add(body[2], scale(0.001, pull(bodies, body[1])))
    moved[i] = { add(body[1], scale(0.001, speed)), speed, body[3] }
  end
  bodies = moved
end
print(string.format("%.0f", math.floor(1000 * dot(bodies[1][1], bodies[1][1]))))
