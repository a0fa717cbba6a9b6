-- Traces an n by n picture of spheres over a chequered floor, with shadows and reflections, and sums its colours.
local n = tonumber(arg[1])
local FAR = 1e9
local sqrt, floor, min = math.sqrt, math.floor, math.min

local function add(a, b) return { a[1] + b[1], a[2] + b[2], a[3] + b[3] } end
local function sub(a, b) return { a[1] - b[1], a[2] - b[2], a[3] - b[3] } end
local function scale(a, k) return { a[1] * k, a[2] * k, a[3] * k } end
local function dot(a, b) return a[1] * b[1] + a[2] * b[2] + a[3] * b[3] end
local function unit(v) return scale(v, 1 / sqrt(dot(v, v))) end

local spheres = {}
for k = 0, 11 do
  local radius = 0.4 + k % 3 * 0.2
  spheres[k + 1] = { centre = { k % 4 * 1.8 - 2.7, radius, 5 + floor(k / 4) * 2 }, radius = radius,
    colour = { k % 2, k % 3 / 2, k % 5 / 4 }, shine = k % 4 * 0.2 }
end
local lights = { { position = { -6, 8, 0 }, power = 0.6 }, { position = { 5, 6, 2 }, power = 0.4 } }
local UP, LIGHT, DARK = { 0, 1, 0 }, { 0.9, 0.9, 0.9 }, { 0.2, 0.2, 0.3 }

local function distance_to(sphere, origin, direction)
  local centre = sphere.centre
  local x, y, z = centre[1] - origin[1], centre[2] - origin[2], centre[3] - origin[3]
  local along = x * direction[1] + y * direction[2] + z * direction[3]
  local inside = sphere.radius * sphere.radius - (x * x + y * y + z * z) + along * along
  if inside < 0 then return FAR end
  local t = along - sqrt(inside)
  return t > 1e-6 and t or FAR
end

-- The sphere is nil for the floor or the sky.
local function nearest(origin, direction)
  local best, sphere = direction[2] < -1e-6 and -origin[2] / direction[2] or FAR, nil
  for i = 1, #spheres do
    local t = distance_to(spheres[i], origin, direction)
    if t < best then best, sphere = t, spheres[i] end
  end
  return best, sphere
end

local function brightness(point, normal)
  local total = 0.1
  for i = 1, #lights do
    local direction = unit(sub(lights[i].position, point))
    local facing = dot(direction, normal)
    if facing > 0 and nearest(point, direction) >= FAR then total = total + facing * lights[i].power end
  end
  return total
end

local function trace(origin, direction, bounces)
  local distance, sphere = nearest(origin, direction)
  if distance >= FAR then return { 0.3, 0.5, 0.6 + direction[2] * 0.4 } end
  local point = add(origin, scale(direction, distance))
  local normal, colour, shine
  if sphere then normal, colour, shine = unit(sub(point, sphere.centre)), sphere.colour, sphere.shine
  else normal, colour, shine = UP, (floor(point[1]) + floor(point[3])) % 2 == 1 and LIGHT or DARK, 0.25 end
  local matt = scale(colour, brightness(point, normal) * (1 - shine))
  if bounces == 0 or shine == 0 then return matt end
  local mirrored = sub(direction, scale(normal, 2 * dot(direction, normal)))
  return add(matt, scale(trace(point, mirrored, bounces - 1), shine))
end

local eye, total = { 0, 2, 0 }, { 0, 0, 0 }
for y = 0, n - 1 do
  for x = 0, n - 1 do
    local colour = trace(eye, unit({ (x + 0.5) / n - 0.5, 0.3 - (y + 0.5) / n, 1 }), 3)
    for i = 1, 3 do total[i] = total[i] + floor(255 * min(colour[i], 1)) end
  end
end
for i = 1, 3 do print(string.format("%.0f", total[i])) end
