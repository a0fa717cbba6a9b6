-- A star and four planets for n steps of the leapfrog method. Prints the energy before and after, and a position.
local n = tonumber(arg[1])
local dt = 0.01
local sqrt = math.sqrt

local function planet(k)
  local radius = 1 + k * k / 2
  local speed, side = sqrt(1 / radius), k % 2 == 1 and 1 or -1
  return { x = side * radius, y = 0, z = k / 50, vx = 0, vy = side * speed, vz = speed / (10 * k), mass = 0.001 / k }
end

-- The star moves so that the whole system has no momentum.
local star = { x = 0, y = 0, z = 0, vx = 0, vy = 0, vz = 0, mass = 1 }
local bodies = { star }
for k = 1, 4 do
  local p = planet(k)
  star.vx, star.vy, star.vz = star.vx - p.vx * p.mass, star.vy - p.vy * p.mass, star.vz - p.vz * p.mass
  bodies[k + 1] = p
end

local function advance()
  for i = 1, #bodies do
    local a = bodies[i]
    for j = i + 1, #bodies do
      local b = bodies[j]
      local dx, dy, dz = a.x - b.x, a.y - b.y, a.z - b.z
      local distance2 = dx * dx + dy * dy + dz * dz
      local strength = dt / (distance2 * sqrt(distance2))
      local on_a, on_b = -b.mass * strength, a.mass * strength
      a.vx, a.vy, a.vz = a.vx + dx * on_a, a.vy + dy * on_a, a.vz + dz * on_a
      b.vx, b.vy, b.vz = b.vx + dx * on_b, b.vy + dy * on_b, b.vz + dz * on_b
    end
  end
  for i = 1, #bodies do
    local body = bodies[i]
    body.x, body.y, body.z = body.x + dt * body.vx, body.y + dt * body.vy, body.z + dt * body.vz
  end
end

local function square(x, y, z) return x * x + y * y + z * z end

local function energy()
  local total = 0
  for i, a in ipairs(bodies) do
    total = total + a.mass * square(a.vx, a.vy, a.vz) / 2
    for j = i + 1, #bodies do
      local b = bodies[j]
      total = total - a.mass * b.mass / sqrt(square(a.x - b.x, a.y - b.y, a.z - b.z))
    end
  end
  return total
end

print(string.format("%.0f", math.floor(energy() * 1e12)))
for _ = 1, n do advance() end
print(string.format("%.0f", math.floor(energy() * 1e12)))
print(string.format("%.0f", math.floor(bodies[2].x * 1e6)))
